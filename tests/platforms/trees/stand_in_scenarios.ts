// Tree kills through the macOS and BSD backends, over their stand-ins. For a private PID namespace.

import { assertEquals } from "@std/assert";
import { pid as ownPid } from "node:process";
import { pids, Process } from "../../../mod.ts";
import { lazyLibrary } from "../../../src/ffi/library.ts";
import { useBackend } from "../../../src/platform/select.ts";
import { blockUntil } from "../../contract/children.ts";
import { randomTrees } from "../../process/tree/random_trees.ts";
import { childrenOf, living } from "../../process/tree/support.ts";
import { withChild } from "../../support/children.ts";
import { stateOf } from "../../support/puppet.ts";
import type { System } from "../bsd/stand_ins.ts";

const libc = lazyLibrary({
  names: ["libc.so.6"],
  symbols: {
    prctl: { parameters: ["i32", "u64"], result: "i32" },
    waitpid: { parameters: ["i32", "buffer", "i32"], result: "i32" },
  },
});
const [PR_SET_CHILD_SUBREAPER, WNOHANG] = [36, 1];

/** A stand-in signals only the caller's descendants, so the caller adopts the orphans. */
async function useStandIn(os: System | "darwin") {
  assertEquals(libc().symbols.prctl(PR_SET_CHILD_SUBREAPER, 1), 0);
  useBackend(
    os === "darwin"
      ? (await import("../darwin/stand_in.ts")).MACS.x64.backend()
      : (await import("../bsd/stand_ins.ts")).bsdStandIn(os).backend,
  );
}

export async function randomTreesOn(os: System | "darwin") {
  await useStandIn(os);
  return await randomTrees("sessions", (root) => {
    for (const pid of childrenOf(ownPid)) {
      if (pid !== root) libc().symbols.waitpid(pid, null, WNOHANG);
    }
  });
}

/** The child is born and orphaned between two looks, because the event loop does not run. */
export async function orphanBetweenLooks() {
  await useStandIn("darwin");
  const script = 'trap "" TERM; trap "sleep 60 &" USR1; echo; while :; do read -r -t 1; done';
  await withChild(["bash", "-c", script], async ({ handle, pid }) => {
    const process = new Process(handle);
    const killing = process.killTree({ graceMs: 50 });
    process.sendSignal("SIGUSR1");
    // An exec after the parent's end would replace that ID, as the docs say.
    blockUntil("its child has called exec", () => living("sleep").length === 1);
    // The stand-in learns a process's first parent when it first sees the process.
    pids();
    process.kill();
    blockUntil("it has exited", () => stateOf(pid) === "Z");
    assertEquals([(await killing).gone.length, living("sleep")], [2, []]);
  });
}

/** A shell with job control prints 147 for a job that it has seen stop, and 137 for a kill. */
export async function shellSeesNoStop(os: System | "darwin") {
  await useStandIn(os);
  const job = `sh -c 'trap "" TERM; sleep 60 & echo $$; wait'`;
  await withChild(
    ["bash", "-c", `exec 2>&-; set -m; ${job}; echo $?; read`],
    async (shell, pid) => {
      const { alive } = await new Process(Number(pid)).killTree({ graceMs: 0 });
      assertEquals([alive, await shell.line(), living("sleep")], [[], "137", []]);
    },
  );
}
