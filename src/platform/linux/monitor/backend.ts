import { readNumber, Struct } from "../../../ffi/struct.ts";
import { decode } from "../../../ffi/text.ts";
import { once } from "../../../memo.ts";
import { type MonitorBackend, USUAL_CLOCK_LAG } from "../../interface/monitor.ts";
import { failed } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import type { ProcDirectory } from "../process/directory.ts";
import { threadHasExited } from "../process/stat.ts";
import { readStat, startStamp } from "../process/stat_file.ts";
import type { LinuxSubject } from "../process/subject.ts";
import { evidenceFor } from "./evidence.ts";
import { LinuxTableWatch } from "./table_watch.ts";

/** A CPU in `nohz_full` has its running thread's time booked once a second (sched_tick_remote). */
const TICKLESS_CLOCK_LAG = 1.5;

/** As clock_getcpuclockid(3) works it out in musl, less the system call that checks the result. */
function cpuClockId(pid: number): number {
  return ~pid << 3 | 2;
}

/** A process's CPU clock counts nanoseconds where `stat` has ticks, and any user may read it. */
function cpuClockReader({ abi, libc }: Linux): (pid: number) => number | null {
  const { timespec } = abi.structs;
  const { seconds, nanoseconds } = timespec.fields;
  const { bytes, view } = new Struct(timespec);
  return (pid) => {
    if (libc().symbols.clock_gettime(cpuClockId(pid), bytes) < 0) return null;
    return readNumber(view, seconds) + readNumber(view, nanoseconds) / 1e9;
  };
}

/** gVisor has no `schedstat`, and a kernel that does not keep its figures shows zeros there. */
function countsTimeslices({ files, procRoot }: Linux): boolean {
  return /^\d+ \d+ [1-9]/.test(files.optionalText(`${procRoot}/self/schedstat`) ?? "");
}

export function linuxMonitor(linux: Linux, proc: ProcDirectory): MonitorBackend<LinuxSubject> {
  const cpuClock = cpuClockReader(linux);
  const clockLag = once(() => {
    const ticklessCpus = linux.files.optionalText(`${linux.sysRoot}/devices/system/cpu/nohz_full`);
    return /\d/.test(ticklessCpus ?? "") ? TICKLESS_CLOCK_LAG : USUAL_CLOCK_LAG;
  });
  return {
    cpuClock,
    loneUsage({ pid, stamp }) {
      const folder = `${linux.procRoot}/${pid}`;
      const cpuSeconds = cpuClock(pid);
      const statm = linux.files.readRecord(`${folder}/statm`);
      const pages = failed(statm) ? NaN : Number(decode(statm).split(" ", 2)[1]);
      // This comes last, and so proves that the PID had not changed hands during the other two.
      const stat = readStat(linux, `${folder}/stat`);
      if (failed(stat) || startStamp(linux, stat) !== stamp || threadHasExited(stat)) return null;
      if (cpuSeconds === null || !(pages > 0)) return null;
      return { cpuSeconds, rss: pages * linux.pageSize(), threads: stat.threads };
    },
    clockLag,
    // The user and the system time are each rounded down to a tick.
    childrenTimeStep: () => 2 / linux.ticksPerSecond(),
    watchTable(fields) {
      const evidence = evidenceFor(fields);
      if (evidence === null || !countsTimeslices(linux)) return null;
      return new LinuxTableWatch(linux, proc, { fields, evidence, clockLag: clockLag() });
    },
  };
}
