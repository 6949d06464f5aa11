// The one list of the public API's calls, for the tests and the availability table.
//
// It is read from mod.ts. A function or method that takes no argument, changes nothing, and is
// served by the backend's call of the same name needs no entry here. The rest are listed below.

import { tmpdir } from "node:os";
import * as api from "../../mod.ts";
import type { Backend } from "../../src/platform/interface/backend.ts";

type Process = api.Process;
type Offered = (backend: Backend) => boolean;

export interface Call {
  offeredBy: Offered;
  /** Makes the call, about a process that the test started where it takes one. It may change it. */
  on(target: Process): unknown;
  /** Makes the call about the caller, and changes nothing. Absent where that cannot be done. */
  attempt?(): unknown;
  /** It leaves its target stopped or dead. */
  drastic?: boolean;
  /** It has no entry below. */
  plain?: boolean;
}

const everywhere: Offered = () => true;
const host = (name: string): Offered => ({ calls }) => name in calls;
const processes = (...names: string[]): Offered => ({ process }) =>
  process !== undefined && names.every((name) => name in process.calls);

/** A call that is not about any one process. */
function free(offeredBy: Offered, call: () => unknown): Call {
  return { offeredBy, on: call, attempt: call };
}

/** `harmless` stands in for a call that would change the caller. */
function about(offeredBy: Offered, on: Call["on"], harmless = on): Call {
  return { offeredBy, on, attempt: () => harmless(new api.Process()) };
}

function drastic(on: Call["on"]): Call {
  return { offeredBy: processes("sendSignal"), on, drastic: true };
}

const byName = api as unknown as Record<string, (...args: unknown[]) => unknown>;

const FUNCTIONS: Record<string, Call> = {
  uptime: free(everywhere, api.uptime),
  bootTime: free(everywhere, api.bootTime),
  activeBackend: free(everywhere, api.activeBackend),
  formatUptime: free(everywhere, () => api.formatUptime(1e6)),
  formatBytes: free(everywhere, () => api.formatBytes(1e6)),

  getrlimit: free(host("getrlimit"), () => api.getrlimit("core")),
  setrlimit: free(host("setrlimit"), () => api.setrlimit("core", {})),
  prlimit: about(
    // On macOS and OpenBSD, Process has the caller's own limits only.
    (backend) => !["macOS", "OpenBSD"].includes(backend.name) && processes("setrlimit")(backend),
    ({ pid }) => api.prlimit(pid, "core", { soft: 0 }),
    (self) => api.prlimit(self.ppid(), "core"),
  ),

  cpuFreq: free(host("percpuFreq"), api.cpuFreq),
  CpuMonitor: free(host("percpuTimes"), () => new api.CpuMonitor().sample()),
  diskUsage: free(host("diskUsage"), () => api.diskUsage(tmpdir())),
  netConnections: free(host("netConnections"), () => api.netConnections("all")),
  processesOnPort: free(host("netConnections"), () => api.processesOnPort(9)),

  Process: about(processes(), ({ pid }) => new api.Process(pid)),
  pids: free(processes(), api.pids),
  pidExists: about(processes(), ({ pid }) => api.pidExists(pid)),
  processIter: free(processes(), () => api.processIter().next()),
  processIterAvailable: free(processes(), () => [...api.processIterAvailable()]),
  processTable: about(processes(), ({ pid }) => [
    api.processTable(["name", "username", "exe"]),
    api.processTable(["memoryInfo"], { pids: [pid] }),
  ]),
  waitProcs: about(
    processes(),
    (target) => api.waitProcs([target], { timeoutMs: 0 }),
    () => api.waitProcs([]),
  ),
  ProcessMonitor: about(
    processes("cpuTimes", "memoryInfo"),
    ({ pid }) => new api.ProcessMonitor(pid, { tree: true }).sample(),
  ),
  TableMonitor: free(processes(), () => {
    const monitor = new api.TableMonitor(["name", "memoryInfo"]);
    try {
      return monitor.sample();
    } finally {
      monitor.close();
    }
  }),
  findProcesses: free(processes(), () => api.findProcesses({ name: "no-such-program" })),
  ProcessScope: free(processes("sendSignal"), async () => {
    const scope = new api.ProcessScope();
    return [scope.members(), await scope.close()];
  }),
};

const METHODS: Record<string, Call> = {
  equals: about(processes(), (target) => target.equals(target)),
  isRunning: about(processes(), (target) => target.isRunning()),
  oneshot: about(processes(), (target) => target.oneshot(() => [target.name(), target.cmdline()])),
  info: about(processes(), (target) => target.info(["name", "username", "exe"])),
  wait: about(processes(), (target) => target.wait({ timeoutMs: 0 })),

  parent: about(processes("ppid"), (target) => target.parent()),
  parents: about(processes("ppid"), (target) => target.parents()),
  children: about(
    processes("ppid"),
    (target) => [target.children({ recursive: true }), target.children()],
  ),
  memoryPercent: about(processes("memoryInfo"), (target) => target.memoryPercent()),
  getrlimit: about(processes("getrlimit"), (target) => target.getrlimit("nofile")),

  rlimit: about(
    processes("getrlimit", "setrlimit"),
    (target) => target.rlimit("nofile", { soft: 99 }),
    (self) => self.rlimit("core", {}),
  ),
  setpriority: about(
    processes("setpriority"),
    (target) => target.setpriority(19),
    (self) => self.setpriority(self.getpriority()),
  ),
  setIoPriority: about(
    processes("setIoPriority"),
    (target) => target.setIoPriority({ class: "idle" }),
    (self) => self.setIoPriority(self.ioPriority()),
  ),
  setCpuAffinity: about(
    processes("setCpuAffinity"),
    (target) => target.setCpuAffinity(new api.Process().cpuAffinity().slice(0, 1)),
    (self) => self.setCpuAffinity(self.cpuAffinity()),
  ),
  sendSignal: about(
    processes("sendSignal"),
    (target) => target.sendSignal("SIGWINCH"),
    (self) => self.sendSignal(0),
  ),
  signalTree: { offeredBy: processes("sendSignal"), on: (target) => target.signalTree("SIGWINCH") },
  resume: { offeredBy: processes("sendSignal"), on: (target) => target.resume() },

  suspend: drastic((target) => target.suspend()),
  terminate: drastic((target) => target.terminate()),
  kill: drastic((target) => target.kill()),
  killTree: drastic((target) => target.killTree({ graceMs: 0 })),
};

function plainFunction(name: string): Call {
  return { ...free(host(name), () => byName[name]()), plain: true };
}

function plainMethod(name: string): Call {
  const call = (target: Process) => (target as unknown as Record<string, () => unknown>)[name]();
  return { ...about(processes(name), call), plain: true };
}

const functionNames = Object.keys(api).filter((name) =>
  typeof byName[name] === "function" && !(byName[name].prototype instanceof Error)
);

function methodNames(prototype: object): string[] {
  if (prototype === Object.prototype) return [];
  const own = Object.getOwnPropertyNames(prototype).filter((name) => name !== "constructor");
  return [...methodNames(Object.getPrototypeOf(prototype)), ...own];
}

/** Each exported function and class by its name, and each method as "Process.name". */
export const CALLS: Readonly<Record<string, Call>> = Object.fromEntries([
  ...functionNames.map((name) => [name, FUNCTIONS[name] ?? plainFunction(name)]),
  ...methodNames(api.Process.prototype)
    .map((name) => [`Process.${name}`, METHODS[name] ?? plainMethod(name)]),
]);

/** The functions, or the methods without their prefix, that pass `keep`. */
export function callsOf(owner: "module" | "Process", keep = (_: Call): unknown => true) {
  return Object.entries(CALLS)
    .filter(([name, call]) => name.startsWith("Process.") === (owner === "Process") && keep(call))
    .map(([name, call]) => [name.replace("Process.", ""), call] as const);
}

/** The systems whose `getrusage` takes each target other than "self". */
export const USAGE_TARGETS = {
  children: ["linux", "darwin", "freebsd", "openbsd", "netbsd", "dragonfly", "sunos"],
  thread: ["linux", "win32", "freebsd", "openbsd", "sunos"],
};
