// These run in a private PID namespace. Their puppets "stay", so only a signal ends them.
import { assert, assertEquals, assertThrows } from "@std/assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import runtimeProcess from "node:process";
import { getrlimit, Process, setrlimit } from "../../../mod.ts";
import { blockUntil } from "../../contract/children.ts";
import { until, withChild, withFolder } from "../../support/children.ts";
import { becomeNobody, isolated } from "../../support/isolated.ts";
import { buildC } from "../../support/c.ts";
import { pidsOf, puppetPath, stateOf, untilState, withPuppet } from "../../support/puppet.ts";
import { useAlteredLibc } from "../altered_kernel.ts";
import { childrenOf, fileLocksLimit, living, pendingSignals, withDoomedTree } from "./support.ts";

const [SIGKILL, SIGCONT, SIGSTOP] = [9, 18, 19];

/** A finite limit on locks leaves no room for a mark. */
const unmarkable = () => ["prlimit", "--locks=100:100", puppetPath()];

/** Calls `sent` before each signal that the library sends, other than 0. */
function onEachSignal(sent: (signal: number) => void) {
  return useAlteredLibc((real) => ({
    pidfd_send_signal(call, fd, signal, ...rest) {
      if (signal !== 0) sent(Number(signal));
      return real.pidfd_send_signal(call, fd, signal, ...rest);
    },
  }));
}

export async function forkingTree() {
  const signals = new Set<number>();
  onEachSignal((signal) => signals.add(signal));
  for (let round = 0; round < 10; round++) {
    await withDoomedTree(async ({ tell, process }) => {
      if (round % 2) await tell("ignore 15");
      await tell("breed 2");
      await until("the tree has grown", () => living().length > 6 + round % 10);
      assertEquals((await process.killTree({ graceMs: round % 4 })).alive, []);
    });
  }
  assertEquals(signals, new Set([15, SIGKILL]));
}

export async function forkingTreeWithoutMarks() {
  for (let round = 0; round < 8; round++) {
    await withDoomedTree(async ({ tell, process }) => {
      await tell("ignore 15");
      await tell("breed 2");
      await until("the tree has grown", () => living().length > 6 + round % 10);
      assertEquals((await process.killTree({ graceMs: round % 4 })).alive, []);
    }, unmarkable());
  }
}

export async function fatalSignalForAForkingTree() {
  for (let round = 0; round < 8; round++) {
    await withDoomedTree(async ({ tell, process }) => {
      await tell("breed 2");
      await until("the tree has grown", () => living().length > 6 + round % 10);
      process.signalTree(round % 2 ? "SIGTERM" : "SIGKILL");
      await until("all have died", () => living("puppet").length === 0, 10_000);
    });
  }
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
    const { gone, alive } = await process.killTree({ graceMs: 50 });
    assertEquals([pidsOf(gone), alive, (await exited).signal], [tree, [], "SIGTERM"]);
  });
}

/** Without a mark, only a look in the grace time can see the child before its parent exits. */
export function childBornInGrace() {
  const watched: number[] = [];
  useAlteredLibc((real) => ({
    pidfd_open: (
      call,
      pid,
      flags,
    ) => (watched.push(Number(pid)), real.pidfd_open(call, pid, flags)),
  }));
  return withDoomedTree(async ({ tell, send, process, pid }) => {
    await tell("ignore 15");
    const killing = process.killTree({ graceMs: Infinity });
    const child = await tell("child");
    await until("the kill knows the child", () => watched.includes(child));
    send("exit 0");
    await until("the parent has gone", () => stateOf(pid) === "");
    runtimeProcess.kill(child, "SIGKILL");
    assertEquals(pidsOf((await killing).gone), [pid, child]);
  }, unmarkable());
}

export function politeTree() {
  return withDoomedTree(async ({ tell, process, exited }) => {
    await tell("chain 3");
    const { gone } = await process.killTree({ signal: "SIGHUP", graceMs: Infinity });
    assertEquals([gone.length, (await exited).signal], [4, "SIGHUP"]);
    assertEquals([gone[0] === process, await process.wait()], [true, -1]);
  });
}

export async function cleanupHelper() {
  for (const end of ["signalTree", "killTree"]) {
    await withFolder((folder) => {
      const saved = join(folder, "saved");
      const script = `trap '(sleep 0.1 && touch "$0"); exit' TERM; echo; read line`;
      return withChild(["bash", "-c", script, saved], async ({ handle, exited }) => {
        if (end === "signalTree") new Process(handle).signalTree("SIGTERM");
        else await new Process(handle).killTree({ graceMs: Infinity });
        await exited;
        assert(existsSync(saved), end);
      });
    });
  }
}

export function statesAreKept() {
  return withPuppet(async ({ tell, process, pid }) => {
    for (const signal of [10, SIGCONT]) await tell(`block ${signal}`);
    const [running, stopped] = [await tell("child"), new Process(await tell("child"))];
    const tree = [pid, running, stopped.pid];
    stopped.suspend();
    await untilState(stopped.pid, "T");

    assertEquals(pidsOf(process.signalTree("SIGUSR1")), tree);
    assertEquals(tree.map((pid) => stateOf(pid) === "T"), [false, false, true]);
    for (const pid of tree) {
      assertEquals([pendingSignals(pid), fileLocksLimit(pid)], [[10], fileLocksLimit(1)]);
    }

    process.signalTree("SIGSTOP");
    assertEquals(tree.map(stateOf), ["T", "T", "T"]);
    process.signalTree("SIGCONT");
    for (const pid of tree) await untilState(pid, "S");
  });
}

/** A SIGCONT would discard it (signal(7)). */
export function terminalStopArrives() {
  return withPuppet(async ({ tell, process, pid }) => {
    await tell("block 20");
    const tree = [pid, await tell("child")];
    process.signalTree("SIGTSTP");
    assertEquals(tree.map(pendingSignals), [[20], [20]]);
  });
}

/** Only a tree without marks is ever stopped. Four stops, then four kills: fail at each in turn. */
export async function failurePartWay() {
  for (let failAt = 1; failAt <= 8; failAt++) {
    await withPuppet(async ({ tell, process }) => {
      await tell("ignore 15");
      await tell("chain 3");
      let sent = 0;
      const restore = onEachSignal((signal) => {
        if (signal !== 15 && ++sent === failAt) throw new Error("part way");
      });
      const outcome = await process.killTree({ graceMs: 0 }).catch((error) => error.message);
      restore();
      assertEquals(outcome, "part way");
      await until("none is stopped", () => !living().map(stateOf).includes("T"));
    }, unmarkable());
  }
}

export function descriptorsRunOut() {
  return withPuppet(async ({ tell, process }) => {
    await tell("ignore 15");
    await tell("chain 3");
    const { soft } = getrlimit("nofile");
    let stops = 0;
    onEachSignal((signal) => {
      if (signal === SIGSTOP && ++stops === 4) setrlimit("nofile", { soft: 0 });
    });
    const outcome = await process.killTree({ graceMs: 0 }).catch((error) => error.code);
    setrlimit("nofile", { soft });
    assertEquals(outcome, "EMFILE");
    await until("none is stopped", () => !living().map(stateOf).includes("T"));
  }, unmarkable());
}

export async function killUntilInterrupted(pid: number, interruptAt: number) {
  let sent = 0;
  onEachSignal(() => ++sent === interruptAt && runtimeProcess.kill(runtimeProcess.pid, "SIGINT"));
  await new Process(pid).killTree({ graceMs: 0 });
}

export function interruptedCaller() {
  return withPuppet(async ({ tell, pid }) => {
    await tell("stay");
    await tell("ignore 15");
    for (let children = 0; children < 199; children++) await tell("child");
    // Half way through the first signal, and then half way through SIGKILL.
    for (const [interruptAt, left] of [[100, 200], [300, 101]]) {
      const args = [pid, interruptAt];
      const end = await isolated(new URL(import.meta.url), "killUntilInterrupted", { args })
        .catch((error) => error.message);
      assert(String(end).includes("ended with SIGINT"), end);
      await until(`${left} are left`, () => living("puppet").length === left);
      assert(!living().map(stateOf).includes("T"));
    }
  });
}

export function callerIsSpared() {
  return withDoomedTree(async ({ tell, pid }) => {
    await tell("ignore 15");
    const child = await tell("child");
    const killing = new Process().killTree({ graceMs: 100 });
    // What the caller starts after the call is no part of the tree.
    await withPuppet(async (later) => {
      const { gone, alive } = await killing;
      assertEquals([pidsOf(gone), alive, await later.tell("stay")], [[pid, child], [], 1]);
    });
    assertEquals(fileLocksLimit(runtimeProcess.pid), fileLocksLimit(1));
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

export function orphanInTheSession() {
  const command = ["sh", "-c", "(sleep 60 &); echo; sleep 60"];
  return withChild(command, async ({ handle }) => {
    await until("both sleep", () => living("sleep").length === 2);
    await new Process(handle).killTree();
    assertEquals(living("sleep"), []);
  }, { detached: true });
}

/** `a | b` in a shell with job control: a leads the group, and b does not descend from it. */
export function groupIsNoTree() {
  return withChild(
    ["bash", "-c", "set -m; sleep 60 | sleep 61 & echo $!; wait"],
    async (shell, last) => {
      await until("both sleep", () => living("sleep").length === 2);
      const first = new Process(childrenOf(shell.pid).find((pid) => pid !== Number(last))!);
      assertEquals(new Process(Number(last)).pgid(), first.pid);
      await first.killTree();
      assertEquals(living("sleep"), [Number(last)]);
    },
  );
}

export async function rootsThatHaveExited() {
  const handles = [0, 1, 2].map(() => spawn("sleep", ["60"], { stdio: "ignore" }));
  const children = new Process().children();
  handles[0].kill();
  await once(handles[0], "exit");
  handles[1].kill();
  blockUntil("it is a zombie", () => stateOf(handles[1].pid!) === "Z");
  for (const child of [children[1], children[0], children[2]]) {
    assertEquals(await child.killTree(), { gone: [child], alive: [] });
  }
  assertEquals(living("sleep"), []);
}

export function waitsAreOpenedOnce() {
  let [opened, looks] = [0, 0];
  useAlteredLibc((real) => ({
    pidfd_open: (...args) => (opened++, real.pidfd_open(...args)),
    prlimit: (pid, ...rest) => (looks += Number(pid === 1), real.prlimit(pid, ...rest)),
  }));
  return withDoomedTree(async ({ tell, process }) => {
    await tell("ignore 15");
    for (let children = 0; children < 499; children++) await tell("child");
    const killing = process.killTree({ graceMs: Infinity });
    // Each look asks init for its mark, once anything has been forked.
    await tell("child");
    await until("it has looked twice", () => looks >= 2, 120_000);
    assertEquals(opened, 501);
    process.signalTree("SIGKILL");
    assertEquals((await killing).gone.length, 501);
  });
}

export function failedSpawn() {
  return withPuppet(async ({ tell }) => {
    const child = spawn("no-such-tool").on("error", () => {});
    assertThrows(() => new Process(child).killTree(), TypeError, "failed to start");
    await tell("stay");
  });
}

/** A kill inside a tree that is being killed: each keeps to its own, and the outer finds all. */
export function nestedKills() {
  return withDoomedTree(async ({ tell, process, pid }) => {
    await tell("ignore 15");
    const [inner, sibling] = [await tell("child"), await tell("child")];
    const outer = process.killTree({ graceMs: Infinity });
    assertEquals(pidsOf((await new Process(inner).killTree({ graceMs: 0 })).gone), [inner]);
    assertEquals(living("puppet"), [pid, sibling]);
    process.signalTree("SIGKILL");
    assertEquals(pidsOf((await outer).gone), [pid, inner, sibling]);
  });
}

export function ordinaryUsersDaemon() {
  becomeNobody();
  const script = "trap '(env -i setsid sleep 60 &); exit' TERM; echo; read line";
  return withChild(["bash", "-c", script], async ({ handle }) => {
    const before = living().filter((pid) => pid !== handle.pid);
    const killing = new Process(handle).killTree({ graceMs: 50 });
    // No look can happen until the daemon has lost its parents.
    blockUntil("it runs", () => living("sleep").length === 1 && living("bash").length === 0);
    assertEquals([(await killing).alive, living()], [[], before]);
  }, { cwd: "/" });
}

export function forkHopper() {
  return withFolder(async (folder) => {
    for (let round = 0; round < 3; round++) {
      await withChild([buildC("hopper"), join(folder, "log")], async ({ handle }) => {
        // Every generation holds the pipe, so its end proves that none is left.
        const closed = once(handle.stdout!, "end", { signal: AbortSignal.timeout(30_000) });
        assertEquals((await new Process(handle).killTree({ graceMs: 20 })).alive, []);
        await closed;
      });
    }
    assert(statSync(join(folder, "log")).size > 3, "it never hopped");
  });
}

/** The fork comes after the last look at the parent, and just before the signal that ends it. */
export function forkAtTheLastInstant() {
  const script = 'trap "sleep 60 &" USR1; echo; while :; do read line; done';
  return withChild(["dash", "-c", script], async ({ handle, pid }) => {
    const restore = onEachSignal(() => {
      if (living("sleep").length > 0) return;
      runtimeProcess.kill(pid, "SIGUSR1");
      blockUntil("it has a child", () => living("sleep").length === 1);
    });
    assertEquals(new Process(handle).signalTree("SIGUSR2").length, 2);
    restore();
    await until("the child has died", () => living("sleep").length === 0);
  });
}
