// A script, since the dynamic import that `isolated` makes would need --allow-read.
// Its argument is the PID of another process.

import process from "node:process";
import * as hostpulse from "../../mod.ts";

hostpulse.setrlimit("locks", { soft: 5 });
console.log(JSON.stringify({
  locks: hostpulse.getrlimit("locks").soft,
  otherLimit: hostpulse.prlimit(Number(process.argv[2]), "nofile"),
  maxrss: hostpulse.getrusage("both").maxrss,
  pageSize: hostpulse.getpagesize(),
  memory: hostpulse.virtualMemory().total,
  swap: hostpulse.swapMemory().total,
  disk: hostpulse.diskUsage(new URL(import.meta.url)).total,
  cores: hostpulse.physicalCpuCount(),
  hasFrequency: hostpulse.cpuFreq() !== null,
  idle: hostpulse.cpuTimes().idle,
  switches: hostpulse.cpuStats().ctxSwitches,
  cpus: new hostpulse.CpuMonitor().sample().perCpu.map(({ cpu }) => cpu),
  container: { ...hostpulse.containerLimits(), memoryUsed: null, memoryWorkingSet: null },
  partitions: hostpulse.diskPartitions(),
  disks: hostpulse.diskIoCounters().length,
  users: hostpulse.users().length,
}));
