// A process's threads, counters and memory in depth.

import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { AccessDenied, Process, ProcessMonitor, ZombieProcess } from "../../../mod.ts";
import { untilState, withPuppet } from "../../support/puppet.ts";
import { macTest, quirk } from "./stand_in.ts";

const MIB = 2 ** 20;

function labelled(pid: number, file: string, label: string) {
  const text = readFileSync(`/proc/${pid}/${file}`, "utf8");
  return Number(text.match(new RegExp(`^${label}:\\s*(\\d+)`, "m"))![1]);
}

macTest(
  "threads have their IDs, names and seconds, however many there are",
  ({ kit }) =>
    withPuppet(async ({ pid, process: child, tell }) => {
      await tell("burn 150");
      for (let count = 0; count < 70; count++) await tell("thread");
      const [first, ...others] = child.threads();
      const ids = [first, ...others].map(({ id }) => `${id}`);
      assertEquals(ids.sort(), readdirSync(`/proc/${pid}/task`).sort());
      assertEquals([first.name, others.length, others.every(({ name }) => name)], [null, 70, true]);
      assertAlmostEquals(first.user + first.system, 0.15, 0.06);
      const left = await kit.withFaults(quirk("endsThreads", pid), () => child.threads());
      assertEquals(left.map(({ id }) => id), [pid]);
    }),
);

macTest(
  "I/O is the bytes of the disks, and nothing that the kernel does not count",
  () =>
    withPuppet(({ pid, process: child }) => {
      assertEquals(child.ioCounters() as unknown, {
        readCount: null,
        writeCount: null,
        readBytes: labelled(pid, "io", "read_bytes"),
        writeBytes: labelled(pid, "io", "write_bytes"),
        readChars: null,
        writeChars: null,
      });
    }),
);

macTest(
  "faults and switches are the task's",
  () =>
    withPuppet(async ({ pid, process: child, tell }) => {
      await tell("touch 1");
      await untilState(pid, "S");
      const stat = readFileSync(`/proc/${pid}/stat`, "utf8").split(" ").map(Number);
      assertEquals(child.pageFaults(), { minor: stat[9], major: stat[11] });
      const total = labelled(pid, "status", "voluntary_ctxt_switches") +
        labelled(pid, "status", "nonvoluntary_ctxt_switches");
      assertEquals(child.contextSwitches(), { total, voluntary: null, involuntary: null });
    }),
);

macTest(
  "memory details count only the pages that no other process has",
  ({ arch }) =>
    withPuppet(async ({ pid, process: child, tell }) => {
      await tell("touch 32");
      const bytes = (label: string) => 1024 * labelled(pid, "status", label);
      const page = arch === "arm64" ? 16384 : 4096;
      assertEquals(child.memoryDetails(), {
        footprint: bytes("RssAnon"),
        // The heap, and seven pages of the stand-in's two copy-on-write regions.
        uss: (Math.floor(bytes("RssAnon") / page) + 7) * page,
        pss: null,
        swap: 0,
        peakRss: bytes("VmHWM"),
        anonymous: bytes("RssAnon"),
        file: bytes("RssFile"),
        shared: null,
      });
    }),
);

macTest(
  "compressed memory leaves rss and stays in the footprint, as the docs say",
  ({ kit }) =>
    withPuppet(async ({ pid, process: child, tell }) => {
      await tell("touch 32");
      await kit.withFaults(quirk("compressed", pid), () => {
        const { footprint, swap } = child.memoryDetails();
        assertEquals(new ProcessMonitor(child, { footprint: true }).sample().footprint, footprint);
        assert(child.memoryInfo().rss < 8 * MIB && footprint! > 32 * MIB && swap! > 32 * MIB);
      });
      const page = readFileSync(new URL("../../../docs/macos.md", import.meta.url), "utf8");
      assert(/`rss`[^.]*compressed[^#]*`memoryDetails\(\)\.footprint`/.test(page));
    }),
);

macTest(
  "a sandbox that refuses the task's port leaves the footprint",
  ({ kit }) =>
    kit.withFaults(quirk("sandboxed"), () => {
      const { footprint, uss, ...rest } = new Process().memoryDetails();
      assert(footprint! > MIB && uss! > MIB);
      assertEquals(new Set(Object.values(rest)), new Set([null]));
    }),
);

macTest(
  "all of these are refused for another user, and a zombie keeps its I/O",
  ({ kit }) =>
    withPuppet(async ({ pid, process: child, tell }) => {
      const zombie = new Process(await tell("zombie 0"));
      const ofTheLiving = ["threads", "memoryDetails", "pageFaults", "contextSwitches"] as const;
      for (const name of ofTheLiving) assertThrows(() => zombie[name](), ZombieProcess, "", name);
      assertEquals(zombie.ioCounters().writeBytes, 0);
      await kit.withFaults({ deniedPid: pid }, () => {
        for (const name of [...ofTheLiving, "ioCounters"] as const) {
          assertThrows(() => child[name](), AccessDenied, "", name);
        }
      });
    }),
);
