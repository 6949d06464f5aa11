// These run in a private PID namespace.
import { openSync, readdirSync } from "node:fs";
import process from "node:process";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { HostpulseError, Process } from "../../../mod.ts";
import { start, until } from "../../support/children.ts";
import { becomeNobody } from "../../support/isolated.ts";
import { puppetPath } from "../../support/puppet.ts";
import { runtime } from "../../support/runtime.ts";
import { DRASTIC_CALLS, FUNCTION_CALLS, METHOD_CALLS } from "../every_method.ts";

const CALLS = 100;
/** Compiled code and caches stay below this; a buffer or a record kept by each call does not. */
const BYTES_A_CALL = 1024;

function collector(): () => void {
  const globals = globalThis as unknown as { Bun: { gc(now: boolean): void }; gc(): void };
  if (runtime === "bun") return () => globals.Bun.gc(true);
  if (runtime === "deno") return globals.gc;
  setFlagsFromString("--expose-gc");
  return runInNewContext("gc");
}

const collect = collector();
const descriptors = () => readdirSync("/proc/self/fd").length;

function memory() {
  // The second collection waits for the first to finish freeing buffers.
  collect();
  collect();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

async function repeat(call: () => unknown, times: number) {
  for (let done = 0; done < times; done++) {
    try {
      await call();
    } catch (error) {
      if (!(error instanceof HostpulseError)) throw error;
    }
  }
}

/** A leak shows in every round; a cache that fills, or a queue still closing, in one. */
async function findLeaks(calls: [string, () => unknown][]) {
  const leaks: string[] = [];
  let held = memory();
  for (const [name, call] of calls) {
    let leak = "";
    for (let round = 0; round === 0 || (leak && round < 6); round++) {
      const open = descriptors();
      await repeat(call, CALLS);
      await until("waits have closed", () => descriptors() <= open, 200).catch(() => {});
      const [opened, grown] = [descriptors() - open, memory() - held];
      held += grown;
      leak = opened > 0 || grown > CALLS * BYTES_A_CALL ? `${opened} fds, ${grown} bytes` : "";
    }
    if (leak) leaks.push(`${name}: ${leak}`);
  }
  return leaks;
}

export async function leaksOn(state: "live" | "zombie" | "gone" | "denied") {
  const puppet = start([puppetPath()]);
  const tell = async (command: string) => (puppet.send(command), Number(await puppet.line()));
  await puppet.line();
  const target = new Process(
    await tell(state === "live" || state === "denied" ? "child" : "zombie"),
  );
  if (state === "gone") await tell(`reap ${target.pid}`);
  if (state === "denied") becomeNobody();
  const leaks = await findLeaks([
    ...[FUNCTION_CALLS, METHOD_CALLS].flatMap(Object.entries)
      .map(([name, call]) => [name, () => call(target)]),
    ...Object.entries(DRASTIC_CALLS).map(([name, call]) => [
      name,
      async () => call(state === "live" ? new Process(await tell("child")) : target),
    ]),
  ] as [string, () => unknown][]);
  puppet.handle.stdin!.end();
  // Its stopped children hold this open until the namespace ends.
  puppet.handle.stdout!.destroy();
  return leaks;
}

export function plantedLeaks() {
  const kept: unknown[] = [];
  return findLeaks([
    ["descriptors", () => openSync("/dev/null", "r")],
    ["memory", () => kept.push(new Array(1024).fill(kept.length + 0.5))],
    ["nothing", () => new Array(1024).fill(0.5)],
  ]);
}
