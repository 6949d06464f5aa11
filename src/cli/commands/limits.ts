import { Unsupported } from "../../errors.ts";
import { ownPid } from "../../runtime/host.ts";
import { backend, unsupported } from "../../platform/select.ts";
import { Process } from "../../process/mod.ts";
import { getrlimit, type Limits, type ResourceName } from "../../resource/mod.ts";
import { parseFlags } from "../flags.ts";
import { printJson } from "../text/json.ts";
import { dim, type Text } from "../text/line.ts";
import { pageWidth, printLines } from "../text/page.ts";
import { table } from "../text/table.ts";
import { bytes, count } from "../text/units.ts";
import { parsePid } from "./common/words.ts";

export const HELP = `Usage: hostpulse limits [PID] [--json]

Prints the soft and hard resource limits of a process. Without a PID they are
this command's own, of which the runtime may have raised "nofile"; for those
of your shell, run: ulimit -a

macOS and OpenBSD tell a process only its own limits, so give no PID there.

Options:
  --json   print exact values, as JSON
`;

/** Without the two names that only repeat another. */
type LimitName = Exclude<ResourceName, "ofile" | "vmem">;

export type LimitsByName = { [Name in LimitName]?: Limits };

const RESOURCES: Record<LimitName, [meaning: string, format: (value: number) => string]> = {
  as: ["address space", bytes],
  core: ["core file size", bytes],
  cpu: ["CPU time", (seconds) => `${count(seconds)} s`],
  data: ["data segment and heap", bytes],
  fsize: ["size of a written file", bytes],
  locks: ["file locks", count],
  memlock: ["memory locked into RAM", bytes],
  msgqueue: ["POSIX message queues", bytes],
  nice: ["20 minus the lowest nice value", count],
  nofile: ["open files", count],
  nproc: ["processes of the user", count],
  npts: ["pseudo-terminals of the user", count],
  rss: ["resident memory", bytes],
  rtprio: ["real-time priority", count],
  rttime: ["real-time CPU without blocking", (microseconds) => `${count(microseconds)} µs`],
  sbsize: ["socket buffers of the user", bytes],
  sigpending: ["queued signals of the user", count],
  stack: ["stack size", bytes],
  swap: ["swap of the user", bytes],
};

const NAMES = Object.keys(RESOURCES) as LimitName[];

/** macOS accepts any limit on open files, even "unlimited", and then enforces a lower one. */
function capped({ soft, hard }: Limits, ceiling: number | null | undefined): Limits {
  return { soft: Math.min(soft, ceiling ?? soft), hard: Math.min(hard, ceiling ?? hard) };
}

/** Every limit that the platform has, of the caller if no process is given. */
export function readLimits(process?: Process): LimitsByName {
  // Some systems tell a process only its own.
  const other = process?.pid === ownPid() ? undefined : process;
  const limits: LimitsByName = {};
  for (const name of NAMES) {
    try {
      limits[name] = other ? other.getrlimit(name) : getrlimit(name);
    } catch (error) {
      if (!(error instanceof Unsupported) || error.cause !== undefined) throw error;
    }
  }
  if (limits.nofile) limits.nofile = capped(limits.nofile, backend().openFileCeiling?.());
  if (Object.keys(limits).length > 0) return limits;
  return unsupported(`Reading ${other ? "another process's " : ""}resource limits`);
}

export function limitLines(limits: LimitsByName, room: number): Text[] {
  const rows = NAMES.flatMap((name) => {
    const limit = limits[name];
    if (!limit) return [];
    const [meaning, format] = RESOURCES[name];
    const sides = [limit.soft, limit.hard].map((value) =>
      value === Infinity ? dim("unlimited") : format(value)
    );
    return [[name, ...sides, dim(meaning)]];
  });
  const columns = [
    { title: "RESOURCE" },
    { title: "SOFT", right: true },
    { title: "HARD", right: true },
    { title: "MEANING", shrinkTo: 0 },
  ];
  return table(columns, rows, room);
}

export function run(args: string[]): number {
  const { flags, words } = parseFlags(args, { switches: ["json"], maxWords: 1 });
  const limits = readLimits(words.length > 0 ? new Process(parsePid(words[0])) : undefined);
  if (flags.json) printJson(limits);
  else printLines(limitLines(limits, pageWidth()));
  return 0;
}
