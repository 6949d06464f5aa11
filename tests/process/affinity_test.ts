import { assertEquals, assertThrows } from "@std/assert";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { Process } from "../../mod.ts";
import { askPsutil, libc, type Step, withHolder, withKernel } from "../system/network/support.ts";
import { withFolder } from "../support/children.ts";
import { output } from "../support/runtime.ts";
import { test } from "../support/test.ts";

const THREADS: Step[] = [["thread", "a"], ["thread", "b"]];

/** The kernel's own words for each thread. */
function allowedLists(pid: number) {
  return readdirSync(`/proc/${pid}/task`).map((id) =>
    /Cpus_allowed_list:\t(.*)/.exec(readFileSync(`/proc/${pid}/task/${id}/status`, "utf8"))![1]
  );
}

/** Gives `use` a /sys by which the CPUs up to 4,095 are online. */
function withManyCpus<T>(use: (sysRoot: string) => T | Promise<T>) {
  return withFolder((sysRoot) => {
    mkdirSync(`${sysRoot}/devices/system/cpu`, { recursive: true });
    writeFileSync(`${sysRoot}/devices/system/cpu/online`, "0-4095\n");
    return use(sysRoot);
  });
}

test(
  "a set reaches every thread, and taskset agrees both ways",
  ["linux", "taskset"],
  () =>
    withHolder(THREADS, async ({ pid }) => {
      const process = new Process(pid);
      const all = process.cpuAffinity();
      const [first, last] = [all[0], all.at(-1)!];
      process.setCpuAffinity([last, last]);
      const told = await output(["taskset", "--all-tasks", "-cp", String(pid)]);
      assertEquals(told.match(/\S+$/gm), Array(3).fill(String(last)));
      await output(["taskset", "-cp", String(first), String(pid)]);
      assertEquals(process.cpuAffinity(), [first]);
      process.setCpuAffinity(all.toReversed());
      assertEquals(process.cpuAffinity(), all);
    }),
);

test("affinity agrees with psutil", ["linux", "psutil"], () =>
  withHolder([], async ({ pid }) => {
    assertEquals(new Process(pid).cpuAffinity(), await askPsutil(pid, "process.cpu_affinity()"));
  }));

test(
  "an empty, impossible or partly impossible set changes nothing",
  ["linux"],
  () =>
    withHolder(THREADS, ({ pid }) => {
      const process = new Process(pid);
      const [cpu] = process.cpuAffinity();
      const before = allowedLists(pid);
      for (const cpus of [[], [99_999], [cpu, 99_999], [cpu, 2 ** 31 - 1], [-1], [0.5]]) {
        assertThrows(() => process.setCpuAffinity(cpus), RangeError);
        assertEquals(allowedLists(pid), before);
      }
    }),
);

test(
  "a set that the kernel trims or refuses, as for a cpuset, is undone",
  ["linux"],
  () =>
    withManyCpus((sysRoot) =>
      withHolder(THREADS, ({ pid }) => {
        const process = new Process(pid);
        const before = allowedLists(pid);
        for (const cpus of [[4095], [process.cpuAffinity()[0], 4095]]) {
          const set = () => withKernel({ sysRoot }, () => process.setCpuAffinity(cpus));
          assertThrows(set, RangeError, "cannot run on CPU 4095");
          assertEquals(allowedLists(pid), before);
        }
      })
    ),
);

test(
  "if the last thread refuses, the others get back what each had",
  ["linux"],
  () =>
    withHolder(THREADS, ({ pid }, [, last]) => {
      const process = new Process(pid);
      const before = allowedLists(pid);
      const real = libc().symbols.sched_setaffinity;
      const sched_setaffinity: typeof real = (id, size, mask) =>
        real(id, size, id === last.id ? new Uint8Array(Number(size)) : mask);
      const set = () => process.setCpuAffinity(process.cpuAffinity().slice(0, 1));
      assertThrows(() => withKernel({ symbols: { sched_setaffinity } }, set), RangeError);
      assertEquals(allowedLists(pid), before);
    }),
);

test(
  "affinity works on a simulated kernel with 4,096 CPUs",
  ["linux"],
  () =>
    withManyCpus((sysRoot) =>
      withHolder([], ({ pid }) => {
        const kept = new Uint8Array(512).fill(255);
        const real = libc().symbols.sched_getaffinity;
        const symbols = {
          sched_getaffinity(id: number, size: number | bigint, mask: Uint8Array | null) {
            // The real call fails with EINVAL for no room at all, as this one must for too little.
            if (size < kept.length) return real(id, 0, mask);
            mask!.set(kept);
            return 0;
          },
          sched_setaffinity(_: number, size: number | bigint, mask: Uint8Array | null) {
            kept.fill(0).set(mask!.subarray(0, Number(size)));
            return 0;
          },
        };
        withKernel({ sysRoot, symbols }, () => {
          const process = new Process(pid);
          assertEquals(process.cpuAffinity().length, 4096);
          process.setCpuAffinity([4095, 0, 1024]);
          assertEquals([kept[0], kept[128], kept[511]], [1, 1, 128]);
          assertEquals(process.cpuAffinity(), [0, 1024, 4095]);
        });
      })
    ),
);
