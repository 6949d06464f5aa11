import { assertEquals } from "@std/assert";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import process from "node:process";
import { Worker } from "node:worker_threads";
import { Process, setrlimit, waitProcs } from "../../../mod.ts";
import { withPuppet } from "../../support/puppet.ts";
import { output, projectPath, runtime, scriptCommand } from "../../support/runtime.ts";
import { useAlteredLibc } from "../altered_kernel.ts";

function withChildren<T>(count: number, use: (children: Process[]) => Promise<T>) {
  return withPuppet(async ({ tell }) => {
    const children = [];
    while (children.length < count) children.push(new Process(await tell("child")));
    return use(children);
  });
}

/** The most blocking calls that were under way at once. */
export function threadsInEpollForManyWaits() {
  let [pending, most] = [0, 0];
  useAlteredLibc((real) => ({
    epoll_wait(...args) {
      most = Math.max(most, ++pending);
      return real.epoll_wait(...args).finally(() => pending--);
    },
  }));
  return withChildren(100, async (children) => {
    const exits = children.map((child) => child.wait());
    for (const [index, child] of children.entries()) {
      child.kill();
      assertEquals(await exits[index], -9);
    }
    return most;
  });
}

export function moreWaitsThanDescriptors() {
  return withChildren(300, async (children) => {
    setrlimit("nofile", { soft: 128 });
    const codes = new Set();
    const waiting = waitProcs(children, { callback: (_, code) => codes.add(code) });
    Array.from({ length: 50 }, () => openSync("/dev/null", "r")).forEach((fd) => closeSync(fd));
    for (const child of children) child.kill();
    assertEquals([(await waiting).gone.length, codes], [300, new Set([-9])]);
  });
}

export function abandonWait(pid: number) {
  return new Process(pid).wait({ timeoutMs: 10 }).catch((error) => error.name);
}

export function exitDuringWait(pid: number) {
  new Process(pid).wait();
  setTimeout(() => process.exit(0), 20);
  return "exiting";
}

export async function useFrom(place: "main" | "worker", pid: number) {
  const script = projectPath("tests/process/scenarios/use_everything.ts");
  if (place === "main") {
    return JSON.parse(await output(scriptCommand(script, [`${pid}`], ["--allow-ffi"])));
  }
  // Node 20 does not pass its loader hooks on to a worker.
  const [hooks, module] = [projectPath("scripts/hooks/node_hooks.mjs"), script].map((path) =>
    `import(${JSON.stringify(path)})`
  );
  const worker = runtime === "node"
    ? new Worker(`${hooks}.then(() => ${module})`, { eval: true, workerData: pid })
    : new Worker(script, { workerData: pid });
  const [result] = await once(worker, "message");
  await worker.terminate();
  return result;
}
