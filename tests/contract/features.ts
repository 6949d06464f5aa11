// Every call of the public API that a platform may lack: whether a backend has it, and a harmless
// way to make it. The table in docs/platforms.md is held to the same list.

import { tmpdir } from "node:os";
import * as api from "../../mod.ts";
import type { Backend } from "../../src/platform/interface/backend.ts";
import type { HostCalls } from "../../src/platform/interface/host.ts";
import type { ProcessCalls } from "../../src/platform/interface/process.ts";

export interface Feature {
  offeredBy(backend: Backend): boolean;
  /** For a backend that lacks it, where it must throw before it does anything. */
  attempt(): unknown;
}

function host(call: keyof HostCalls, attempt: () => unknown): Feature {
  return { offeredBy: ({ calls }) => call in calls, attempt };
}

type ProcessCall = keyof ProcessCalls<never>;

function processes(calls: ProcessCall[], attempt: () => unknown): Feature {
  return {
    offeredBy: ({ process }) => process !== undefined && calls.every((call) => process.calls[call]),
    attempt,
  };
}

function method(calls: ProcessCall[], attempt: (self: api.Process) => unknown) {
  return processes(calls, () => attempt(new api.Process()));
}

// deno-fmt-ignore
const HOST_GETTERS = [
  "timeSinceBoot", "awakeTime", "getrusage", "getpagesize", "virtualMemory", "swapMemory",
  "physicalCpuCount", "percpuFreq", "cpuTimes", "percpuTimes", "cpuStats", "containerLimits",
  "netConnections", "netIoCounters", "diskPartitions", "diskIoCounters", "users",
] as const;

// deno-fmt-ignore
export const PROCESS_GETTERS = [
  "ppid", "pgid", "sid", "createTime", "status", "name", "exe", "cmdline", "cwd", "root", "environ",
  "uids", "gids", "getgroups", "username", "umask", "sigmasks", "cpuTimes", "memoryInfo",
  "numThreads", "terminal", "getpriority", "ioCounters", "threads", "numFds", "openFiles",
  "connections", "cpuAffinity",
] as const;

export const FEATURES: Readonly<Record<string, Feature>> = {
  ...Object.fromEntries(HOST_GETTERS.map((name) => [name, host(name, () => api[name]())])),
  getrlimit: host("getrlimit", () => api.getrlimit("core")),
  setrlimit: host("setrlimit", () => api.setrlimit("core", {})),
  diskUsage: host("diskUsage", () => api.diskUsage(tmpdir())),
  cpuFreq: host("percpuFreq", () => api.cpuFreq()),
  CpuMonitor: host("percpuTimes", () => new api.CpuMonitor().sample()),
  processesOnPort: host("netConnections", () => api.processesOnPort(1)),

  Process: processes([], () => new api.Process()),
  pids: processes([], () => api.pids()),
  pidExists: processes([], () => api.pidExists(1)),
  processIter: processes([], () => api.processIter()),
  processIterAvailable: processes([], () => api.processIterAvailable()),
  processTable: processes([], () => api.processTable([])),
  waitProcs: processes([], () => api.waitProcs([])),
  ProcessMonitor: processes(["cpuTimes", "memoryInfo"], () => new api.ProcessMonitor()),
  prlimit: {
    // Of another process. On macOS and OpenBSD, Process has the caller's own limits only.
    offeredBy: ({ name, process }) =>
      !["macOS", "OpenBSD"].includes(name) && process?.calls.setrlimit !== undefined,
    attempt: () => api.prlimit(new api.Process().ppid(), "core"),
  },

  ...Object.fromEntries(
    PROCESS_GETTERS.map((name) => [`Process.${name}`, method([name], (self) => self[name]())]),
  ),
  "Process.parent": method(["ppid"], (self) => self.parent()),
  "Process.parents": method(["ppid"], (self) => self.parents()),
  "Process.children": method(["ppid"], (self) => self.children()),
  "Process.getrlimit": method(["getrlimit"], (self) => self.getrlimit("core")),
  "Process.rlimit": method(["getrlimit", "setrlimit"], (self) => self.rlimit("core", {})),
  "Process.setpriority": method(["setpriority"], (self) => self.setpriority(self.getpriority())),
  "Process.setCpuAffinity": method(["setCpuAffinity"], (self) => self.setCpuAffinity([0])),
  "Process.sendSignal": method(["sendSignal"], (self) => self.sendSignal(0)),
  "Process.wait": method([], (self) => self.wait({ timeoutMs: 0 })),
};

/** The systems whose `getrusage` takes each target other than "self". */
export const USAGE_TARGETS = {
  children: ["linux", "darwin", "freebsd", "openbsd", "netbsd", "dragonfly", "sunos"],
  thread: ["linux", "win32", "freebsd", "openbsd", "sunos"],
};
