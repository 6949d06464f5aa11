// These run in a private PID namespace. Their puppets "stay", so only a signal ends them.
import { assert, assertEquals, assertThrows } from "@std/assert";
import { readdirSync } from "node:fs";
import { getrlimit, Process, setrlimit } from "../../../mod.ts";
import { until } from "../../support/children.ts";
import {
  pidsOf,
  type Puppet,
  puppetPath,
  stateOf,
  untilState,
  withPuppet,
} from "../../support/puppet.ts";
import { useAlteredLibc } from "../altered_kernel.ts";

/** Every process in the namespace that has not exited, read without the library. */
function living() {
  const pids = readdirSync("/proc").map(Number).filter(Boolean);
  return pids.filter((pid) => !["", "Z", "X"].includes(stateOf(pid)));
}

/** Afterwards, just those live that lived before. */
async function withDoomedTree(use: (puppet: Puppet) => Promise<void>) {
  const before = living();
  await withPuppet(async (puppet) => {
    await puppet.tell("stay");
    await use(puppet);
    assertEquals(living(), before);
  });
}

export function forkingTree() {
  return withPuppet(async (bystander) => {
    await bystander.tell("block 15");
    await bystander.tell("block 18");
    for (let round = 0; round < 100; round++) {
      await withDoomedTree(async ({ tell, process }) => {
        await tell("ignore 15");
        await tell("breed 2");
        await until("the tree has grown", () => living().length > 6 + round % 10);
        assertEquals((await process.killTree({ graceMs: round % 4 })).alive, []);
      });
    }
    // A SIGTERM or SIGCONT would be pending now.
    assertEquals(bystander.process.sigmasks().processPending, new Set());
    assertEquals(stateOf(bystander.pid), "S");
  });
}

export function deepChain() {
  return withDoomedTree(async ({ tell, process }) => {
    const deepest = new Process(await tell("chain 2000"));
    assertEquals(process.children({ recursive: true }).length, 2000);
    assert(deepest.parents()[1999].equals(process));
    const { gone, alive } = await process.killTree({ graceMs: 60_000 });
    assertEquals([gone.length, alive], [2001, []]);
  });
}

export function orphansInGrace() {
  return withDoomedTree(async ({ tell, process, exited }) => {
    await tell("ignore 15");
    await tell("chain 2");
    await tell("default 15");
    const tree = pidsOf([process, ...process.children({ recursive: true })]);
    const { gone, alive } = await process.killTree({ graceMs: 200 });
    assertEquals([pidsOf(gone), alive, (await exited).signal], [tree, [], "SIGTERM"]);
  });
}

export function politeTree() {
  return withDoomedTree(async ({ tell, process, exited }) => {
    await tell("chain 3");
    const { gone } = await process.killTree({ signal: "SIGHUP", graceMs: Infinity });
    assertEquals([gone.length, (await exited).signal], [4, "SIGHUP"]);
  });
}

export function statesAreKept() {
  return withPuppet(async ({ tell, process, pid }) => {
    await tell("block 10");
    const [running, stopped] = [await tell("child"), new Process(await tell("child"))];
    const tree = [pid, running, stopped.pid];
    stopped.suspend();
    await untilState(stopped.pid, "T");

    const signalled = process.signalTree("SIGUSR1");
    assertEquals(pidsOf(signalled), tree);
    assertEquals(tree.map((pid) => stateOf(pid) === "T"), [false, false, true]);
    for (const each of signalled) assert(each.sigmasks().processPending!.has(10));

    process.signalTree("SIGSTOP");
    assertEquals(tree.map(stateOf), ["T", "T", "T"]);
    process.signalTree("SIGCONT");
    for (const pid of tree) await untilState(pid, "S");
  });
}

export function failurePartWay() {
  return withPuppet(async ({ tell, process }) => {
    await tell("chain 3");
    const tree = pidsOf([process, ...process.children({ recursive: true })]);
    // Four stops, then four times SIGWINCH: fail at each in turn.
    for (let failAt = 1; failAt <= 8; failAt++) {
      let sent = 0;
      const restore = useAlteredLibc((real) => ({
        pidfd_send_signal(call, fd, signal, ...rest) {
          if (signal !== 0 && signal !== 18 && ++sent === failAt) throw new Error("part way");
          return real.pidfd_send_signal(call, fd, signal, ...rest);
        },
      }));
      assertThrows(() => process.signalTree("SIGWINCH"), Error, "part way");
      restore();
      for (const pid of tree) await untilState(pid, "S");
    }
  });
}

export function callerIsSpared() {
  return withDoomedTree(async ({ tell, pid }) => {
    const child = await tell("child");
    const { gone, alive } = await new Process().killTree();
    assertEquals([pidsOf(gone), alive], [[pid, child], []]);
  });
}

export function vforkParent() {
  return withDoomedTree(async ({ tell, process, pid }) => {
    await tell("vfork");
    await untilState(pid, "D");
    assertEquals((await process.killTree()).gone.length, 2);
  });
}

export function stoppedMember() {
  return withDoomedTree(async ({ process, pid, exited }) => {
    process.suspend();
    await untilState(pid, "T");
    await process.killTree({ graceMs: Infinity });
    assertEquals((await exited).signal, "SIGTERM");
  });
}

export function freshStop() {
  return withPuppet(async ({ process, pid }) => {
    for (let round = 0; round < 50; round++) {
      process.suspend();
      process.signalTree("SIGURG");
      assertEquals(stateOf(pid), "T");
      process.resume();
      await untilState(pid, "S");
    }
  });
}

export async function echoingWrappers() {
  const wrappers = [
    ["script", "-qc", `exec ${puppetPath()}`, "/dev/null"],
    ["runuser", "-u", "root", puppetPath()],
  ];
  for (const command of wrappers) {
    await withPuppet(async ({ process: wrapper }) => {
      const [child] = wrapper.children();
      for (const root of [wrapper, child, wrapper, child, wrapper, child]) {
        root.signalTree("SIGURG");
        for (const { pid } of [wrapper, child]) await untilState(pid, "S");
      }
      await child.killTree();
      await until("the wrapper runs on", () => stateOf(wrapper.pid) !== "T");
    }, command);
  }
}

export function descriptorsRunOut() {
  return withPuppet(async ({ tell, process }) => {
    await tell("chain 3");
    const tree = pidsOf([process, ...process.children({ recursive: true })]);
    const { soft } = getrlimit("nofile");
    useAlteredLibc((real) => ({
      pidfd_send_signal(call, fd, signal, ...rest) {
        if (signal === 28) setrlimit("nofile", { soft: 0 });
        return real.pidfd_send_signal(call, fd, signal, ...rest);
      },
    }));
    assertThrows(() => process.signalTree("SIGWINCH"), Error, "EMFILE");
    setrlimit("nofile", { soft });
    for (const pid of tree) await untilState(pid, "S");
  });
}
