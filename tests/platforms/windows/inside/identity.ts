// PID reuse, dead parents, protected processes and trees, on real Windows processes.

import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { AccessDenied, NoSuchProcess, pidExists, Process } from "../../../../mod.ts";
import { ProcessMonitor, processTable, TimeoutExpired } from "../../../../mod.ts";
import { backend } from "../../../../src/platform/select.ts";
import { C } from "../../../../src/platform/windows/constants.ts";
import { NTDLL } from "../../../../src/platform/windows/symbols.ts";
import { ascending, pidsOf } from "../../../contract/contract.ts";
import { FEATURES, PROCESS_GETTERS } from "../../../contract/features.ts";
import { until } from "../../../support/children.ts";
import { test } from "../../../support/test.ts";
import { altered, hasEnded, program, withLibraries, withStage, witness } from "./support.ts";

const GETTERS = PROCESS_GETTERS.filter((name) => FEATURES[`Process.${name}`].offeredBy(backend()));

const CHANGES = [
  (process: Process) => process.kill(),
  (process: Process) => process.suspend(),
  (process: Process) => process.resume(),
  (process: Process) => process.sendSignal(0),
  (process: Process) => process.setpriority(19),
  (process: Process) => process.setCpuAffinity([0]),
];

test("nothing reaches the next owner of a PID", () =>
  withStage(async ({ start }) => {
    const old = await start("idle");
    old.discard();
    const heir = await start("idle", { pid: old.pid });
    assertEquals(heir.pid, old.pid);
    const before = [heir.process.getpriority(), witness.affinity_of(heir.handle)];

    assert(!old.process.isRunning() && !old.process.equals(heir.process));
    for (const name of GETTERS) assertThrows(() => old.process[name](), NoSuchProcess);
    for (const change of CHANGES) assertThrows(() => change(old.process), NoSuchProcess);
    assertEquals(await old.process.wait(), null);
    assert(!hasEnded(heir.handle) && heir.process.status() !== "stopped");
    assertEquals([heir.process.getpriority(), witness.affinity_of(heir.handle)], before);
  }));

test("an orphan keeps its dead parent's PID, but has no parent", () =>
  withStage(async ({ start, ready }) => {
    const { pid, process } = await start("chain 1");
    await until("its child is ready", () => ready().length === 2, 120_000);
    const [orphan] = process.children();
    process.kill();
    await process.wait();
    assertEquals([orphan.ppid(), orphan.parent(), orphan.parents()], [pid, null, []]);
    await orphan.killTree();
  }));

test("a table row is dropped if its PID changes hands after the snapshot", () =>
  withStage(async ({ start }) => {
    const { pid } = await start("idle");
    const ntdll = altered(NTDLL, (real) => ({
      NtQueryInformationProcess(handle, infoClass, out, ...rest) {
        const status = real.NtQueryInformationProcess(handle, infoClass, out, ...rest);
        if (infoClass === C.ProcessTimes) new BigInt64Array(out!.buffer)[0] += 10n;
        return status;
      },
    }));
    await withLibraries({ ntdll }, () => {
      assertEquals(processTable(["name"], { pids: [pid] }), [{ pid, name: "subject.exe" }]);
      assertEquals(processTable(["name", "cmdline"], { pids: [pid] }), []);
    });
  }));

test("a process that cannot be opened is known from the snapshot, and is not taken for gone", () =>
  withStage(async ({ start }) => {
    const { pid, process, handle, discard } = await start("protect 0");
    assert(process.isRunning() && pidExists(pid) && process.equals(new Process(pid)));
    const row = { pid, name: "subject.exe", cmdline: null, username: null, priority: null };
    const fields = ["name", "cmdline", "username", "priority"] as const;
    assertEquals([process.info(fields), ...processTable(fields, { pids: [pid] })], [row, row]);
    assertEquals(process.createTime().getTime(), witness.created_at(handle));
    assert(process.memoryInfo().rss > 0 && process.parent()!.equals(new Process()));
    for (const change of CHANGES) assertThrows(() => change(process), AccessDenied);
    await assertRejects(() => process.killTree(), AccessDenied);

    await assertRejects(() => process.wait({ timeoutMs: 20 }), TimeoutExpired);
    const waiting = process.wait();
    discard();
    assertEquals(await waiting, null);
  }));

test("a process that may only be queried tells what needs no more", () =>
  withStage(async ({ start }) => {
    const access = C.PROCESS_QUERY_LIMITED_INFORMATION | C.SYNCHRONIZE;
    const { pid, process, discard } = await start(`protect ${access}`);
    assertEquals([process.exe(), process.getpriority()], [program("subject.exe"), 0]);
    for (const name of ["cwd", "environ", "kill"] as const) {
      assertEquals(assertThrows(() => process[name](), AccessDenied).pid, pid);
    }
    const waiting = process.wait();
    discard();
    assertEquals(await waiting, 9);
  }));

test("a deep tree is walked, measured, stopped, continued and ended", () =>
  withStage(async ({ start, ready }) => {
    const { process: root } = await start("chain 4");
    await until("all are ready", () => ready().length === 5, 120_000);
    const tree = [root, ...root.children({ recursive: true })];
    assertEquals(ascending(pidsOf(tree)), ascending(ready()));
    assertEquals(pidsOf(tree[4].parents()).slice(0, 4), pidsOf(tree.slice(0, 4)).reverse());
    assertEquals(new ProcessMonitor(root, { tree: true }).sample().processes, 5);

    const stopped = () => tree.filter((member) => member.status() === "stopped");
    tree[2].suspend();
    await until("one has stopped", () => stopped().length === 1);
    root.signalTree(0);
    await until("that one alone is stopped", () => pidsOf(stopped()).join() === `${tree[2].pid}`);
    root.signalTree("SIGSTOP");
    await until("all have stopped", () => stopped().length === 5);
    root.signalTree("SIGCONT");
    await until("none is stopped", () => stopped().length === 0);

    const { gone, alive } = await root.killTree();
    assertEquals([ascending(pidsOf(gone)), alive], [ascending(pidsOf(tree)), []]);
  }));
