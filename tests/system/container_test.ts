import { assert, assertEquals, assertThrows } from "@std/assert";
import { readFileSync } from "node:fs";
import process from "node:process";
import { containerLimits, NoSuchProcess } from "../../mod.ts";
import { lazyLibrary } from "../../src/ffi/library.ts";
import { linuxContext } from "../../src/platform/linux/context.ts";
import { LINUX_LIBC } from "../../src/platform/linux/symbols.ts";
import { affinityOf } from "../../src/platform/linux/system/affinity.ts";
import { withFolder } from "../support/children.ts";
import { isolated } from "../support/isolated.ts";
import { output } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import {
  afterMounting,
  CPU_DIRECTORY,
  type Files,
  lines,
  withKernel,
  writeFiles,
} from "./fixtures.ts";
import { SCENARIOS } from "./scenarios.ts";

const V1_UNLIMITED = "9223372036854771712\n";
const NONE = {
  memoryLimit: null,
  memoryUsed: null,
  cpuQuota: null,
  usableCpus: 8,
  memoryWorkingSet: null,
  oomKills: null,
  throttledTime: null,
};

/** libc on a kernel built for 4,096 CPUs, of which the caller may use `cpus`. */
function libcAllowing(cpus: number[]) {
  const libc = lazyLibrary(LINUX_LIBC)();
  const sched_getaffinity = (_pid: number, size: number | bigint, mask: Uint8Array | null) => {
    // The real call sets errno to EINVAL, as a mask of one byte is too small for any kernel.
    if (size < 4096 / 8) return libc.symbols.sched_getaffinity(0, 1, mask);
    for (const cpu of cpus) mask![cpu >> 3] |= 1 << (cpu & 7);
    return 0;
  };
  return () => ({ ...libc, symbols: { ...libc.symbols, sched_getaffinity } });
}

function v2(root = "/", at = "cg") {
  return `30 1 0:30 ${root} $ROOT/${at} rw - cgroup2 cgroup2 rw,nsdelegate`;
}

function v1(controllers: string, root = "/") {
  return `31 1 0:31 ${root} $ROOT/${controllers} rw - cgroup cgroup rw,${controllers}`;
}

/** On a machine with 8 CPUs. */
function limitsWith(memberships: string[], mounts: string[], files: Files, cpus = 8) {
  const kernel = {
    "proc/self/cgroup": lines(...memberships),
    "proc/self/mountinfo": lines(...mounts),
    [`${CPU_DIRECTORY}/online`]: "0-7\n",
  };
  return withKernel(
    { ...kernel, ...files },
    containerLimits,
    libcAllowing([...Array(cpus).keys()]),
  );
}

test("v2: a parent's limit holds, with the use that counts against it", ["linux"], async () => {
  const limits = await limitsWith(["0::/pod/a b:c"], [v2()], {
    "cg/pod/memory.max": "5000\n",
    "cg/pod/memory.current": "300\n",
    "cg/pod/cpu.max": "max 100000\n",
    "cg/pod/a b:c/memory.max": "max\n",
    "cg/pod/a b:c/memory.current": "100\n",
    "cg/pod/a b:c/cpu.max": "25000 100000\n",
  });
  assertEquals(limits, {
    ...NONE,
    memoryLimit: 5000,
    memoryUsed: 300,
    cpuQuota: 0.25,
    usableCpus: 1,
  });
});

test("v2: the tightest limit wins, at whichever level", ["linux"], async () => {
  const limits = await limitsWith(["0::/a/b/c"], [v2()], {
    "cg/a/memory.max": "9000\n",
    "cg/a/cpu.max": "125000 50000\n",
    "cg/a/b/memory.max": "0\n",
    "cg/a/b/memory.current": "7\n",
    "cg/a/b/cpu.max": "30000 10000\n",
    "cg/a/b/c/cgroup.procs": "",
    "cg/other/cpu.max": "1000 100000\n",
  });
  assertEquals(limits, { ...NONE, memoryLimit: 0, memoryUsed: 7, cpuQuota: 2.5, usableCpus: 3 });
});

test("v1: a parent's limit holds, and the huge 'no limit' is null", ["linux"], async () => {
  const memberships = ["5:cpuset:/x", "4:memory:/a/b", "3:cpu,cpuacct:/c", "1:name=systemd:/y"];
  const mounts = [v1("cpuset"), v1("memory"), v1("cpu,cpuacct")];
  const files = {
    "memory/a/memory.limit_in_bytes": V1_UNLIMITED,
    "memory/a/b/memory.limit_in_bytes": "18446744073709551615\n",
    "memory/a/b/memory.usage_in_bytes": "100\n",
    "cpu,cpuacct/c/cpu.cfs_quota_us": "-1\n",
    "cpu,cpuacct/c/cpu.cfs_period_us": "100000\n",
  };
  assertEquals(await limitsWith(memberships, mounts, files), { ...NONE, memoryUsed: 100 });
  const limits = await limitsWith(memberships, mounts, {
    ...files,
    "memory/a/memory.limit_in_bytes": "5000\n",
    "cpu,cpuacct/c/cpu.cfs_quota_us": "150000\n",
  });
  assertEquals(limits, {
    ...NONE,
    memoryLimit: 5000,
    memoryUsed: 100,
    cpuQuota: 1.5,
    usableCpus: 2,
  });
});

test(
  "v1: the limit that the kernel states holds, whatever the mount shows",
  ["linux"],
  async () => {
    const limitOf = async (stated: string, parent: string) => {
      const limits = await limitsWith(["4:memory:/a"], [v1("memory")], {
        "memory/memory.limit_in_bytes": parent,
        "memory/a/memory.limit_in_bytes": V1_UNLIMITED,
        "memory/a/memory.stat": `cache 1\nhierarchical_memory_limit ${stated}`,
      });
      return limits.memoryLimit;
    };
    assertEquals(await limitOf("5000\n", V1_UNLIMITED), 5000);
    assertEquals(await limitOf(V1_UNLIMITED, "5000\n"), null);
  },
);

test(
  "v2: the working set, kills and throttling are of the cgroup with the limit",
  ["linux"],
  async () => {
    const figures = (path: string, scale: number) => ({
      [`${path}/memory.current`]: `${300 * scale}\n`,
      [`${path}/memory.stat`]: lines("active_file 1", `inactive_file ${200 * scale}`),
      [`${path}/memory.events`]: lines("oom 9", `oom_kill ${scale}`, "oom_group_kill 9"),
      [`${path}/cpu.stat`]: lines("nr_throttled 9", `throttled_usec ${1_500_000 * scale}`),
    });
    const added = async (files: Files) => {
      const limits = await limitsWith(["0::/a/b"], [v2()], {
        ...figures("cg/a", 2),
        ...figures("cg/a/b", 1),
        ...files,
      });
      return [limits.memoryWorkingSet, limits.oomKills, limits.throttledTime];
    };
    assertEquals(await added({}), [100, 1, 1.5]);
    assertEquals(await added({ "cg/a/memory.max": "900\n" }), [200, 2, 1.5]);
    assertEquals(await added({ "cg/a/cpu.max": "1000 100000\n" }), [100, 1, 3]);
    assertEquals(await added({ "cg/a/b/memory.current": "150\n" }), [0, 1, 1.5]);
  },
);

test("v1: the working set, kills and throttling have other names", ["linux"], async () => {
  const limits = await limitsWith(["4:memory:/a", "3:cpu:/a"], [v1("memory"), v1("cpu")], {
    "memory/a/memory.usage_in_bytes": "300\n",
    "memory/a/memory.stat": lines("inactive_file 1", "total_inactive_file 200"),
    "memory/a/memory.oom_control": lines("oom_kill_disable 1", "under_oom 0", "oom_kill 4"),
    "cpu/a/cpu.stat": lines("nr_throttled 9", "throttled_time 2500000000"),
  });
  assertEquals([limits.memoryWorkingSet, limits.oomKills, limits.throttledTime], [100, 4, 2.5]);
});

test(
  "a threaded cgroup is found from a namespace that uses the outer mount",
  ["linux"],
  async () => {
    const limits = await limitsWith(["0::/"], [v2("/../..")], {
      "cg/domain/memory.max": "5000\n",
      "cg/domain/cgroup.procs": lines(`${process.pid}`),
      "cg/domain/other/cgroup.threads": lines(`${process.pid}0`),
      "cg/domain/other/cpu.max": "1000 100000\n",
      "cg/domain/workers/cgroup.threads": lines(`${process.pid}`),
      "cg/domain/workers/cpu.max": "50000 100000\n",
    });
    assertEquals([limits.memoryLimit, limits.cpuQuota], [5000, 0.5]);
  },
);

test("hybrid: each controller is read from the hierarchy that has it", ["linux"], async () => {
  const limits = await limitsWith(["4:memory:/a", "0::/b"], [v2(), v1("memory")], {
    "memory/a/memory.limit_in_bytes": "5000\n",
    "cg/b/memory.max": "1\n",
    "cg/b/cpu.max": "400000 100000\n",
  });
  assertEquals(limits, {
    ...NONE,
    memoryLimit: 5000,
    memoryUsed: null,
    cpuQuota: 4,
    usableCpus: 4,
  });
});

test("the mount's root is taken off the cgroup's path", ["linux"], async () => {
  const members = lines("1", String(process.pid));
  const files = {
    "cg/memory.max": "9000\n",
    "cg/job/memory.max": "8000\n",
    "cg/job/cgroup.procs": lines(`${process.pid}0`),
    "cg/x/decoy/job/memory.max": "1\n",
    "cg/x/decoy/job/cgroup.procs": lines(`${process.pid}0`),
    "cg/x/own/job/memory.max": "7000\n",
    "cg/x/own/job/cgroup.procs": members,
  };
  const cases: [string, string, string[], number | null][] = [
    ["a container without a namespace", "/docker/abc", [v2("/docker/abc")], 9000],
    ["below it", "/docker/abc/job", [v2("/docker/abc")], 8000],
    ["a name that only starts alike", "/docker/abcd", [v2("/docker/abc")], null],
    ["a namespace with its own mount", "/", [v2()], 9000],
    ["a namespace with the host's mount", "/job", [v2("/../..")], 7000],
    ["moved out of the namespace", "/../job", [v2()], null],
    ["moved out, with the host's mount", "/../own/job", [v2("/../..")], 7000],
    ["a mount that covers another", "/job", [v2(), v2("/job")], 9000],
    ["a mount that is out of sight", "/a/job", [v2("/", "gone"), v2("/a")], 8000],
    ["the mount that shows more", "/job", [v2("/job", "cg/x"), v2()], 8000],
  ];
  for (const [name, path, mounts, expected] of cases) {
    assertEquals((await limitsWith([`0::${path}`], mounts, files)).memoryLimit, expected, name);
  }
});

test(
  "without cgroups there is no limit, and CPUs are those online and allowed",
  ["linux"],
  async () => {
    assertEquals(await limitsWith([], [], {}, 64), NONE);
    assertEquals(await limitsWith(["0::/"], [], {}, 3), { ...NONE, usableCpus: 3 });
    assertEquals(await withKernel({}, containerLimits, libcAllowing([9])), {
      ...NONE,
      usableCpus: 1,
    });
  },
);

test("affinity works beyond 1,024 CPUs", ["linux"], () => {
  const cpus = [0, 7, 8, 1023, 1024, 4095];
  assertEquals(affinityOf(linuxContext({ arch: "x64", libc: libcAllowing(cpus) }), 0), cpus);
  assertThrows(() => affinityOf(linuxContext({ arch: "x64" }), 2 ** 31 - 1), NoSuchProcess);
});

test("usable CPUs follow taskset", ["linux", "taskset"], async () => {
  const cpu = affinityOf(linuxContext({ arch: "x64" }), 0).at(-1);
  const wrap = ["taskset", "-c", String(cpu)];
  const { usableCpus } = await isolated(SCENARIOS, "call", { wrap, args: ["containerLimits"] });
  assertEquals(usableCpus, 1);
});

/** This process's memory cgroup, found with findmnt. */
async function ownMemoryCgroup() {
  const memberships = readFileSync("/proc/self/cgroup", "utf8");
  const inV1 = /^\d+:memory:(.*)/m.exec(memberships)?.[1];
  const kind = inV1 ? ["-t", "cgroup", "-O", "memory"] : ["-t", "cgroup2"];
  const shown = await output(["findmnt", "--json", "--first-only", "-oTARGET,FSROOT", ...kind]);
  const [{ target, fsroot }] = JSON.parse(shown).filesystems;
  const path = inV1 ?? /^0::(.*)/m.exec(memberships)![1];
  const mountOptions = inV1 ? "-t cgroup -o memory" : "-t cgroup2";
  return { directory: `${target}/${path.slice(fsroot.length)}`, mountOptions };
}

// The real cgroup stays as it is: files with a known limit cover it, in a private mount namespace.
test(
  "the real cgroup is found, also from a cgroup namespace",
  ["namespaces", "findmnt"],
  () =>
    withFolder(async (folder) => {
      const { directory, mountOptions } = await ownMemoryCgroup();
      const files = {
        "memory.max": "4096\n",
        "memory.limit_in_bytes": "4096\n",
        "cgroup.procs": "",
      };
      writeFiles(`${folder}/cover`, files);
      const cover = (target: string) => `
      mount --bind '${target}/cgroup.procs' '${folder}/cover/cgroup.procs'
      mount --rbind '${folder}/cover' '${target}'`;
      const remount = `umount --recursive --lazy /sys; mount ${mountOptions} none /sys`;
      const wraps = {
        "no namespace": afterMounting(cover(directory)),
        "the outer mount": afterMounting(cover(directory), "--cgroup"),
        "a mount of its own": afterMounting(remount + cover("/sys"), "--cgroup"),
      };
      assert(containerLimits().memoryLimit !== 4096);
      for (const [name, wrap] of Object.entries(wraps)) {
        const limits = await isolated(SCENARIOS, "call", { wrap, args: ["containerLimits"] });
        assertEquals(limits.memoryLimit, 4096, name);
      }
    }),
);
