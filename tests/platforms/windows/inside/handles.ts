// Every call closes what it opened, also when it fails.

import { assertRejects, assertThrows } from "@std/assert";
import { AccessDenied, diskUsage, HostpulseError, processTable } from "../../../../mod.ts";
import { TimeoutExpired, Unsupported, waitProcs } from "../../../../mod.ts";
import { backend } from "../../../../src/platform/select.ts";
import { C } from "../../../../src/platform/windows/constants.ts";
import { PROCESS_FIELDS } from "../../../../src/process/rows.ts";
import { FEATURES } from "../../../contract/features.ts";
import { test } from "../../../support/test.ts";
import { unservedByWine } from "../../../support/wine.ts";
import { assertLevel, win32, withStage } from "./support.ts";

// The runtime opens and closes handles of its own meanwhile, so no exact count can be expected.
test("the witness sees handles that are left open", () =>
  withStage(async ({ start }) => {
    const { pid } = await start("idle");
    const leaked: bigint[] = [];
    const leak = () => leaked.push(win32.OpenProcess(C.SYNCHRONIZE, 0, pid));
    await assertRejects(() => assertLevel("a leak", leak), Error, "a leak has closed its handles");
    for (const handle of leaked) win32.CloseHandle(handle);
  }));

test("no call of the API leaves a handle open", async () => {
  for (const [name, feature] of Object.entries(FEATURES)) {
    const changesTheCaller = name === "Process.setCpuAffinity";
    if (!feature.offeredBy(backend()) || changesTheCaller) continue;
    await assertLevel(name, async () => {
      try {
        await feature.attempt();
      } catch (error) {
        const isUnserved = error instanceof Unsupported && unservedByWine().includes(name);
        if (!(error instanceof TimeoutExpired) && !isUnserved) throw error;
      }
    });
  }
});

test("nor do changes, tables, waits and failures", () =>
  withStage(async ({ folder, start }) => {
    const [open, shut, dead] = await Promise.all(
      ["idle", "protect 4096", "idle"].map((mode) => start(mode)),
    );
    const { process } = open;
    dead.process.kill();
    await dead.process.wait();
    const acts = {
      table: () => processTable(PROCESS_FIELDS),
      oneshot: () => process.oneshot(() => [process.environ(), process.threads()]),
      affinity: () => process.setCpuAffinity([0]),
      tree: () => process.signalTree(0),
      refused: () => assertThrows(() => shut.process.cwd(), AccessDenied),
      exited: () => assertThrows(() => dead.process.name(), HostpulseError),
      missing: () => assertThrows(() => diskUsage(`${folder}\\absent`), HostpulseError),
      ended: () => dead.process.wait(),
      timeout: () => waitProcs([process, shut.process], { timeoutMs: 5 }),
      abort: () => assertRejects(() => process.wait({ signal: AbortSignal.timeout(5) })),
      killed: async () => {
        const victim = await start("idle");
        await victim.process.killTree();
        victim.release();
      },
    };
    for (const [name, act] of Object.entries(acts)) await assertLevel(name, act);
  }));
