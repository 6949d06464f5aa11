import process from "node:process";

/** Wine gives every Windows program this variable. */
export const IS_WINE = process.platform === "win32" && "WINECONFIGDIR" in process.env;

/** What Wine 8 cannot serve. tests/platforms/windows/inside tests each in another way. */
const UNSERVED = [
  // Through a handle it gives the caller's CPU times, whichever process is meant.
  "ProcessMonitor",
  // It finds no owner for an accepted socket.
  "Process.connections",
  // These stay at zero.
  "Process.ioCounters",
  "Process.numFds",
  "Process.pageFaults",
  "Process.contextSwitches",
  "cpuStats",
  // It does not know these requests.
  "Process.ioPriority",
  "Process.setIoPriority",
  "diskIoCounters",
  "nativeHeap",
];

/** Names from the contract's FEATURES. There are none on a real system. */
export const unservedByWine = () => IS_WINE ? UNSERVED : [];
