import { assertEquals } from "@std/assert";
import { once } from "node:events";
import { closeSync, openSync, promises, readdirSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { Worker } from "node:worker_threads";
import { Process, setrlimit, waitProcs } from "../../../mod.ts";
import { until, withFolder } from "../../support/children.ts";
import { withPuppet } from "../../support/puppet.ts";
import { output, projectPath, runtime, scriptCommand } from "../../support/runtime.ts";
import { useAlteredLibc } from "../altered_kernel.ts";
import { textOf } from "../tree/support.ts";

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
  const worker = startWorker(script, pid);
  const [result] = await once(worker, "message");
  await worker.terminate();
  return result;
}

function startWorker(script: string, workerData: unknown) {
  if (runtime !== "node") return new Worker(script, { workerData });
  // Node 20 does not pass its loader hooks on to a worker.
  const [hooks, module] = [projectPath("scripts/hooks/node_hooks.mjs"), script].map((path) =>
    `import(${JSON.stringify(path)})`
  );
  return new Worker(`${hooks}.then(() => ${module})`, { eval: true, workerData });
}

async function waitingWorkers(count: number) {
  const script = projectPath("tests/process/wait/worker.ts");
  const workers = Array.from({ length: count }, () => startWorker(script, null));
  await Promise.all(workers.map((worker) => once(worker, "message")));
  return workers;
}

function beginWait(worker: Worker, { pid }: Process) {
  worker.postMessage(pid);
  return once(worker, "message");
}

/** With UV_THREADPOOL_SIZE=1. Opening a FIFO that has no writer holds that one thread. */
export function waitsBesideThePool() {
  return withFolder((folder) =>
    withChildren(5, async ([own, ...others]) => {
      const fifo = join(folder, "fifo");
      await output(["mkfifo", fifo]);
      const workers = await waitingWorkers(4);
      const exits: Promise<unknown>[] = [own.wait()];
      for (const [index, worker] of workers.entries()) {
        await beginWait(worker, others[index]);
        exits.push(once(worker, "message").then(([code]) => code));
      }
      // The open can only begin if no wait holds the thread; and then the waits must do without.
      const opening = promises.open(fifo, "r");
      const places = () =>
        readdirSync("/proc/self/task").map((id) => textOf(`/proc/self/task/${id}/wchan`));
      await until("the thread is held", () => places().some((at) => /partner|fifo/.test(at)));
      for (const child of [own, ...others]) child.kill();
      const codes = await Promise.all(exits);
      closeSync(openSync(fifo, "w"));
      await (await opening).close();
      await Promise.all(workers.map((worker) => worker.terminate()));
      return codes;
    })
  );
}

export function workersEndDuringWaits() {
  return withChildren(1, async ([child]) => {
    // Each of Node's Workers takes a second to load TypeScript.
    for (let round = 0; round < (runtime === "node" ? 1 : 3); round++) {
      const workers = await waitingWorkers(3);
      await Promise.all(workers.map((worker) => beginWait(worker, child)));
      await Promise.all(workers.map((worker) => worker.terminate()));
    }
    child.kill();
    return await child.wait();
  });
}

const descriptors = () =>
  readdirSync("/proc/self/fd").filter((fd) => {
    try {
      return /eventpoll|eventfd|pidfd/.test(readlinkSync(`/proc/self/fd/${fd}`));
    } catch {
      return false;
    }
  });

/** For each descriptor that a wait opens, whether it is closed on exec. */
export function descriptorsOfAWait() {
  const O_CLOEXEC = 0o2000000;
  // Without its time limit, only the wake-up can end a blocked call and let the queue close.
  useAlteredLibc((real) => ({
    epoll_wait: (epoll, events, capacity) => real.epoll_wait(epoll, events, capacity, -1),
  }));
  return withChildren(1, async ([child]) => {
    const before = descriptors();
    const controller = new AbortController();
    const waiting = child.wait({ signal: controller.signal }).catch(() => {});
    const opened = descriptors().filter((fd) => !before.includes(fd));
    const flags = opened.map((fd) =>
      /^flags:\s*(\d+)/m.exec(textOf(`/proc/self/fdinfo/${fd}`))![1]
    );
    controller.abort();
    await waiting;
    await until("they are closed", () => !descriptors().some((fd) => opened.includes(fd)), 10_000)
      .catch(() => process.exit(1));
    return flags.map((octal) => (parseInt(octal, 8) & O_CLOEXEC) !== 0);
  });
}
