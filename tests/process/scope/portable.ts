// What a scope does on every platform, as far as its `guarantees` say.

import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { spawn } from "node:child_process";
import { basename } from "node:path";
import process from "node:process";
import { findProcesses, HostpulseError, Process, ProcessScope } from "../../../mod.ts";
import { until } from "../../support/children.ts";
import { projectPath, scriptCommand } from "../../support/runtime.ts";
import { actorCommand, envOf, isAlive, pidsOf, portIsFree, reaped, withStage } from "./stage.ts";

export const TITLES = {
  endsDaemonsAndNoOthers: "a scope ends a double-forked daemon, and no other scope's or stranger's",
  takesInWhatCameBeforeAdd: "a scope takes in what a child started before it was added",
  findsOrphansInAChildsSession: "a scope finds an orphan in the session of a child that has gone",
  findsEnvlessDaemonsIfItSaysSo: "a scope finds a daemon without its environment, if it says so",
  refusesWhatItCannotHold: "a scope refuses the caller, its ancestors and bad arguments",
  findsProcessesByTheirFacts: "findProcesses finds by name, command line and user",
};

async function assertEnds(scope: ProcessScope, members: Process[], bystanders: Process[] = []) {
  assertEquals(pidsOf(scope.members()), pidsOf(members));
  const { gone, alive } = await scope.close();
  assertEquals(alive, []);
  for (const member of members) {
    assert(gone.some((each) => each.equals(member)), `${member.pid} is not in gone`);
    assert(!await isAlive(member), `${member.pid} is alive`);
  }
  for (const bystander of bystanders) {
    assert(await isAlive(bystander), `${bystander.pid} was ended`);
  }
  assertEquals(scope.members(), []);
}

export function endsDaemonsAndNoOthers() {
  return withStage(async ({ start, cue, ready }) => {
    const [scope, second] = [new ProcessScope(), new ProcessScope()];
    const daemonizer = (name: string) => ({
      name: `${name}-parent`,
      cue: "go",
      exits: true,
      children: [{ name: `${name}-middle`, exits: true, children: [{ name }] }],
    });
    const child = scope.add(start(daemonizer("ours"), { env: envOf(scope) }));
    second.add(start(daemonizer("theirs"), { env: envOf(second) }));
    scope.add(start({ name: "plain" }));
    // PID 1 cannot tell a child of its own from an orphan that it has adopted.
    start({ name: "never-added" }, { env: process.pid === 1 ? process.env : envOf(scope) });
    cue("go");
    const [ours, plain, theirs, neverAdded] = await Promise.all(
      ["ours", "plain", "theirs", "never-added"].map(ready),
    );
    await reaped(child);
    for (const [each, count] of [[scope, 2], [second, 1]] as const) {
      await until("the middles have gone", () => pidsOf(each.members()).length === count, 60_000);
    }
    await assertEnds(scope, [ours, plain], [theirs, neverAdded]);
    await assertEnds(second, [theirs], [neverAdded]);
  });
}

export function takesInWhatCameBeforeAdd() {
  return withStage(async ({ start, ready }) => {
    const scope = new ProcessScope();
    const children = [{ name: "kept", envless: true }];
    const living = start({ name: "living", children });
    const brief = { name: "brief", exits: true, children: [{ name: "orphan" }] };
    const gone = start(brief, { env: envOf(scope) });
    const members = await Promise.all(["living", "kept", "orphan"].map(ready));
    await reaped(gone);
    assertEquals([scope.members(), scope.add(living), scope.add(gone)], [[], living, gone]);
    await assertEnds(scope, members);
  });
}

export function findsOrphansInAChildsSession() {
  return withStage(async ({ start, cue, ready }) => {
    const scope = new ProcessScope();
    const children = [{ name: "orphan", sameSession: true }];
    const leader = start({ name: "leader", cue: "go", exits: true, children }, { detached: true });
    scope.add(leader);
    cue("go");
    await reaped(leader);
    await assertEnds(scope, [await ready("orphan")]);
  });
}

/** Gives the guarantees, for the runner to hold against its platform. */
export function findsEnvlessDaemonsIfItSaysSo() {
  return withStage(async ({ start, cue, ready }) => {
    const scope = new ProcessScope();
    const promised = { ...scope.guarantees };
    const children = [{ name: "daemon", envless: true }];
    const parent = start({ name: "parent", cue: "go", exits: true, children }, {
      env: envOf(scope),
    });
    scope.add(parent);
    cue("go");
    const daemon = await ready("daemon");
    await reaped(parent);
    assertEquals(scope.guarantees, promised);
    if (promised.envless) await assertEnds(scope, [daemon]);
    else assertEquals((await scope.close()).alive, []);
    return promised;
  });
}

export function refusesWhatItCannotHold() {
  return withStage(async ({ start, ready }) => {
    const scope = new ProcessScope({ killOnExit: false });
    assertEquals(scope.guarantees.callerKilled, "none");
    for (const ancestor of [new Process(), process.pid, ...new Process().parents()]) {
      assertThrows(() => scope.add(ancestor), RangeError, "the caller or its ancestor");
    }
    const failed = { pid: undefined };
    for (const bad of [failed, undefined, null, "1"]) {
      assertThrows(() => scope.add(bad as never), TypeError);
    }
    assertThrows(() => new ProcessScope({ killOnExit: "no" as never }), TypeError, "killOnExit");
    const { pid } = start({ name: "child" });
    assertEquals(scope.add(pid!), pid);
    await assertRejects(() => scope.close({ graceMs: -1 }), RangeError, "graceMs");
    const child = scope.add(await ready("child"));
    await assertEnds(scope, [child]);
    assertEquals(await scope.close(), { gone: [], alive: [] });
    assertEquals(assertThrows(() => scope.add(child), HostpulseError).code, "ECLOSED");
  });
}

export function findsProcessesByTheirFacts() {
  return withStage(async ({ start, ready, folder }) => {
    start({ name: "sought" });
    const sought = await ready("sought");
    const cmdline = basename(folder);
    const name = basename(process.execPath, ".exe");
    const found = (query: object) => pidsOf(findProcesses({ cmdline, ...query }));
    const username = sought.username();
    const pattern = new RegExp(`^${name}$`, "g");
    for (const query of [{ name }, { name: `${name}.exe`, username }, { name: pattern }, {}]) {
      assertEquals([found(query), found(query)], [[sought.pid], [sought.pid]]);
    }
    for (
      const query of [{ name: name.slice(1) }, { username: `${username}x` }, { cmdline: /^$./ }]
    ) {
      assertEquals(found(query), []);
    }
    assert(!pidsOf(findProcesses({ name })).includes(process.pid));
  });
}

/** Runs owner.ts, and gives the milliseconds from its SIGKILL until the server's port is free. */
export function takesItsServerAlongWhenKilled(
  command: (server: string[], folder: string) => string[],
  detached = true,
) {
  return withStage(async ({ folder, report }) => {
    const server = actorCommand(folder, { name: "server", listens: true });
    const args = [folder, JSON.stringify(command(server, folder)), `${detached}`];
    const [file, ...rest] = scriptCommand(projectPath("tests/process/scope/owner.ts"), args);
    const owner = spawn(file, rest, { stdio: "ignore" });
    try {
      const [{ port, pid }, child] = await Promise.all([report("server"), report("owner")]);
      const family = [new Process(pid), new Process(child.pid)];
      assert(!await portIsFree(port));
      const began = performance.now();
      owner.kill("SIGKILL");
      await until("the port is free", () => portIsFree(port));
      for (const member of family) await member.wait({ timeoutMs: 30_000 });
      return performance.now() - began;
    } finally {
      owner.kill("SIGKILL");
      await reaped(owner);
    }
  });
}
