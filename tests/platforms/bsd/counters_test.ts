import { assert, assertEquals, assertThrows } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { AccessDenied, NoSuchProcess, Process, ZombieProcess } from "../../../mod.ts";
import { untilState } from "../../support/puppet.ts";
import { makeZombie, quirk, SYSTEMS, testOn, withShell } from "./stand_ins.ts";

const COUNTERS = ["numFds", "pageFaults", "contextSwitches"] as const;

const descriptorsOf = (pid: number) => readdirSync(`/proc/${pid}/fd`).length;

function faultsOf(pid: number | "self") {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").replace(/.*\) /s, "").split(" ");
  return { minor: Number(fields[7]), major: Number(fields[9]) };
}

testOn(SYSTEMS, "descriptors, faults and switches are those that Linux counts", () => {
  return withShell(async (shell) => {
    await untilState(shell.pid, "S");
    const status = readFileSync(`/proc/${shell.pid}/status`, "utf8");
    const [voluntary, involuntary] = [...status.matchAll(/switches:\s(\d+)/g)].map(([, n]) => +n);
    assertEquals(COUNTERS.map((name) => shell[name]()), [
      descriptorsOf(shell.pid),
      faultsOf(shell.pid),
      { total: voluntary + involuntary, voluntary, involuntary },
    ]);
  });
});

testOn(SYSTEMS, "the faults of all threads are counted", () => {
  const self = new Process();
  assert(self.numThreads() > 1);
  // A reading in between two equal ones can be held to the exact figure.
  for (let tries = 0;; tries++) {
    const [before, ours, after] = [faultsOf("self"), self.pageFaults(), faultsOf("self")];
    if (before.minor === after.minor || tries === 1000) return assertEquals(ours, before);
  }
});

testOn(SYSTEMS, "a list of files that grows after it was sized is read again", ({ kit }) => {
  return withShell((shell) =>
    kit.withFaults(quirk("moreFiles", shell.pid, 3000), () => {
      assertEquals(shell.numFds(), descriptorsOf(shell.pid) + 3000);
    })
  );
});

testOn(["freebsd", "netbsd"], "a process inside execve has its descriptors", ({ kit }) => {
  return withShell(async (shell) => {
    for (const phase of [0, 1, 2]) {
      await kit.withFaults(quirk("busy", shell.pid, phase), () => {
        assertEquals(shell.numFds(), descriptorsOf(shell.pid));
      });
    }
  });
});

testOn(["openbsd", "netbsd"], "the kernel has no descriptors", ({ kit }) => {
  return kit.withFaults({ kernelPid: true }, () => assertEquals(new Process(0).numFds(), 0));
});

testOn(["freebsd"], "another user's descriptors are denied", ({ kit }) => {
  return withShell((shell) =>
    kit.withFaults({ deniedPid: shell.pid }, () => assertThrows(() => shell.numFds(), AccessDenied))
  );
});

testOn(SYSTEMS, "the descriptors of a PID's next owner are not counted", ({ kit }) => {
  return withShell((shell) =>
    kit.withFaults(quirk("reusedMidway", shell.pid), () => {
      assertThrows(() => shell.numFds(), NoSuchProcess);
    })
  );
});

testOn(SYSTEMS, "a zombie has no counts", () => {
  return withShell((shell) => {
    makeZombie(shell);
    for (const name of COUNTERS) assertThrows(() => shell[name](), ZombieProcess);
  });
});
