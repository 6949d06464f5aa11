// Each way of starting a child that this runtime has. All run a shell script.

import { assertEquals, assertThrows } from "@std/assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { type Child, NoSuchProcess, Process, waitProcs } from "../../../mod.ts";
import { until } from "../../support/children.ts";
import { stateOf } from "../../support/puppet.ts";
import { runtime } from "../../support/runtime.ts";
import { KERNELS } from "../altered_kernel.ts";

type Start = (script: string) => { child: Child; ended: Promise<unknown> };
type Bun = { spawn(command: string[]): Child & { exited: Promise<number> } };

async function starters(execaPath: string) {
  const all: Record<string, Start> = {
    "node:child_process"(script) {
      const child = spawn("sh", ["-c", script], { stdio: "ignore" });
      return { child, ended: once(child, "exit") };
    },
  };
  if (runtime === "deno") {
    all["Deno.Command"] = (script) => {
      const child = new Deno.Command("sh", { args: ["-c", script] }).spawn();
      return { child, ended: child.status };
    };
  } else if (runtime === "bun") {
    all["Bun.spawn"] = (script) => {
      const child = (globalThis as unknown as { Bun: Bun }).Bun.spawn(["sh", "-c", script]);
      return { child, ended: child.exited };
    };
  } else {
    const { execa } = await import(pathToFileURL(execaPath).href);
    all.execa = (script) => {
      const child = execa("sh", ["-c", script], { reject: false });
      return { child, ended: Promise.resolve(child) };
    };
  }
  return Object.entries(all);
}

/** On a kernel that forgets the code when the runtime reaps. */
export async function codesOfOwnChildren(execaPath: string) {
  for (const kernel of ["no PIDFD_GET_INFO", "no pidfds"] as const) {
    const restore = KERNELS[kernel]();
    for (const [name, start] of await starters(execaPath)) {
      for (const [script, code] of [["exit 0", 0], ["exit 7", 7], ["kill $$", -15]] as const) {
        const early = new Process(start(`sleep 0.01; ${script}`).child);
        const codes: unknown[] = [await early.wait()];

        const [known, late] = [start(script), start(script)];
        const process = new Process(known.child);
        await Promise.all([known.ended, late.ended]);
        await waitProcs([process], { timeoutMs: 0, callback: (_, code) => codes.push(code) });
        codes.push(await new Process(late.child).wait());
        assertEquals(codes, [code, code, code], `${name}, ${kernel}`);
      }
    }
    restore();
  }
}

/** In a private PID namespace. The PID's next owner is a child of the caller too. */
export async function reapedChildren(execaPath: string) {
  for (const [name, start] of await starters(execaPath)) {
    const { child, ended } = start("exit 3");
    await ended;
    let newcomer!: ReturnType<typeof spawn>;
    // A thread of the runtime may take the PID first.
    await until("the PID is reused", () => {
      newcomer?.kill();
      writeFileSync("/proc/sys/kernel/ns_last_pid", `${child.pid! - 1}`);
      return (newcomer = spawn("sleep", ["60"], { stdio: "ignore" })).pid === child.pid;
    });
    const process = new Process(child);
    assertEquals([process.pid, process.isRunning()], [child.pid, false], name);
    assertEquals([process.equals(process), process.equals(new Process(newcomer))], [true, false]);
    assertThrows(() => process.kill(), NoSuchProcess);
    assertEquals([await process.killTree(), await process.wait()], [
      { gone: [process], alive: [] },
      3,
    ]);
    await until("the newcomer sleeps on", () => stateOf(newcomer.pid!) === "S");
    newcomer.kill();
    await once(newcomer, "exit");
  }
}

/** Nothing but the wait keeps the event loop alive. */
export function unrefdChild() {
  KERNELS["no pidfds"]();
  const child = spawn("sh", ["-c", "sleep 0.05; exit 4"], { stdio: "ignore" });
  child.unref();
  return new Process(child).wait();
}
