import {
  type Ids,
  type IoCounters,
  type IoPriority,
  type MemoryDetails,
  type OpenFile,
  Process,
  type ProcessFields,
  type ProcessRow,
  processTable,
  type SignalMasks,
  type ThreadInfo,
} from "../../../process/mod.ts";
import { processBackend } from "../../../platform/select.ts";
import type { Connection } from "../../../types/network.ts";
import { type Facts, gather, gatherMore, presenter } from "../common/facts.ts";
import { parseFlags } from "../../flags.ts";
import { limitLines, type LimitsByName, readLimits } from "../limits.ts";
import { statusCell } from "../common/process_cells.ts";
import { socketLines } from "../common/sockets.ts";
import { printJson } from "../../text/json.ts";
import { dim, join, span, type Text } from "../../text/line.ts";
import {
  BLANK,
  figures,
  INDENT,
  labelled,
  pageWidth,
  printLines,
  section,
} from "../../text/page.ts";
import { numberColumns, table } from "../../text/table.ts";
import { bytes, count, counted, duration, instant, percent, ranges } from "../../text/units.ts";
import { parsePid } from "../common/words.ts";

export const HELP = `Usage: hostpulse show PID [--env] [--json]

Prints all that can be known of a process, and "denied" for what this user may
not read.

Options:
  --env    include its environment, which may hold secrets
  --json   print JSON
`;

type Relative = ProcessRow<"name">;

type Depth = Pick<ProcessFields, "memoryDetails" | "pageFaults" | "contextSwitches"> & {
  memoryPercent: number;
  cpuNum: number;
  ioPriority: IoPriority;
};

interface Basics extends Omit<ProcessFields, "pid" | "terminal" | keyof Depth> {
  terminal: string | null;
  root: string;
  umask: number | null;
  parents: Relative[];
  children: Relative[];
  cpuAffinity: number[];
  sigmasks: SignalMasks;
  threads: ThreadInfo[];
  openFiles: OpenFile[];
  connections: Connection[];
  limits: LimitsByName;
  environ?: Record<string, string>;
}

type Details = Basics & Depth;

/** In the order given, less those that have exited since. */
function named(processes: readonly Process[]): Relative[] {
  const pids = processes.map(({ pid }) => pid);
  const rows = new Map(processTable(["name"], { pids }).map((row) => [row.pid, row]));
  return pids.flatMap((pid) => rows.get(pid) ?? []);
}

function readDetails(process: Process, withEnviron: boolean): Facts<Details> {
  const basics = gather<Basics>({
    name: () => process.name(),
    status: () => process.status(),
    createTime: () => process.createTime(),
    cmdline: () => process.cmdline(),
    exe: () => process.exe(),
    cwd: () => process.cwd(),
    root: () => process.root(),
    terminal: () => process.terminal(),
    ppid: () => process.ppid(),
    pgid: () => process.pgid(),
    sid: () => process.sid(),
    parents: () => named(process.parents()),
    children: () => named(process.children()),
    username: () => process.username(),
    uids: () => process.uids(),
    gids: () => process.gids(),
    groups: () => process.getgroups(),
    umask: () => process.umask(),
    cpuTimes: () => process.cpuTimes(),
    priority: () => process.getpriority(),
    cpuAffinity: () => process.cpuAffinity(),
    memoryInfo: () => process.memoryInfo(),
    ioCounters: () => process.ioCounters(),
    numThreads: () => process.numThreads(),
    numFds: () => process.numFds(),
    sigmasks: () => process.sigmasks(),
    threads: () => process.threads(),
    openFiles: () => process.openFiles(),
    connections: () => process.connections("all"),
    limits: () => readLimits(process),
    ...withEnviron && { environ: () => process.environ() },
  });
  return gatherMore<Basics, Depth>(basics, {
    memoryDetails: () => process.memoryDetails(),
    memoryPercent: () => process.memoryPercent(),
    pageFaults: () => process.pageFaults(),
    contextSwitches: () => process.contextSwitches(),
    cpuNum: () => process.cpuNum(),
    ioPriority: () => process.ioPriority(),
  });
}

function orNone(text: string): Text {
  return text || dim("none");
}

/** Quoted as for a shell, so that it shows where each argument ends. */
function commandLine(cmdline: readonly string[]): Text {
  const quote = (argument: string): string =>
    /^[^\s'"]+$/.test(argument) ? argument : `'${argument.replaceAll("'", "'\\''")}'`;
  return orNone(cmdline.length === 1 ? cmdline[0] : cmdline.map(quote).join(" "));
}

function relatives(rows: readonly Relative[], separator: string): Text {
  if (rows.length === 0) return dim("none");
  return join(rows.map(({ pid, name }) => [name ?? BLANK, dim(` (${pid})`)]), dim(separator));
}

function ids({ real, effective, saved }: Ids): Text {
  const alike = real === effective && real === saved;
  return alike ? String(real) : figures({ real, effective, saved }, String);
}

/** Of two names for one number, the first. */
function signalName(signal: number): string | undefined {
  return Object.entries(processBackend().signals).find(([, number]) => number === signal)?.[0];
}

function signalLines({ caught, ignored, blocked, pending, processPending }: SignalMasks): Text[] {
  const waiting = pending || processPending ? [...pending ?? [], ...processPending ?? []] : null;
  const names = (signals: Iterable<number> | null): Text => {
    if (signals === null) return BLANK;
    const numbers = [...new Set(signals)].sort((a, b) => a - b);
    const known = numbers.flatMap((signal) => signalName(signal)?.slice("SIG".length) ?? []);
    const others = ranges(numbers.filter((signal) => signalName(signal) === undefined));
    return orNone([...known, others].join(" ").trim());
  };
  return labelled([
    ["Caught", names(caught)],
    ["Ignored", names(ignored)],
    ["Blocked", names(blocked)],
    ["Pending", names(waiting)],
  ]);
}

function threadLines(threads: readonly ThreadInfo[]): Text[] {
  const columns = numberColumns("ID", "USER", "SYSTEM");
  const rows = threads.map(({ id, user, system, name }) => [
    String(id),
    duration(user),
    duration(system),
    name ?? BLANK,
  ]);
  return table([...columns, { title: "NAME" }], rows);
}

function fileLines(files: readonly OpenFile[]): Text[] {
  const columns = [
    { title: "FD", right: true },
    { title: "MODE" },
    { title: "POSITION", right: true },
    { title: "PATH" },
  ];
  const rows = files.map(({ fd, mode, position, path }) => [`${fd}`, mode, count(position), path]);
  return table(columns, rows);
}

function ioFigures({ readBytes, readCount, writeBytes, writeCount }: IoCounters): Text {
  const calls = (total: number | null): string =>
    total === null ? "" : ` (${counted(total, "call")})`;
  return [
    [bytes(readBytes), dim(` read${calls(readCount)}, `)],
    [bytes(writeBytes), dim(` written${calls(writeCount)}`)],
  ];
}

function footprintFigures({ footprint, uss, swap, peakRss }: MemoryDetails): Text {
  return figures({ charged: footprint, unique: uss, swapped: swap || null, peak: peakRss }, bytes);
}

function ioPriorityName(priority: IoPriority): string {
  return priority.level === null ? priority.class : `${priority.class} ${priority.level}`;
}

function detailLines(pid: number, details: Facts<Details>): Text[] {
  const { text, lines, optionalSection } = presenter(details);
  const age = (date: Date): string => duration(Math.max(0, Date.now() - date.getTime()) / 1000);
  const { cpuTimes: times } = details;
  const overview = labelled([
    ["Name", text("name", (name) => span(name, "bold"))],
    ["Status", text("status", statusCell)],
    ["Started", text("createTime", (date) => [instant(date), dim(`, ${age(date)} ago`)])],
    ["Command", text("cmdline", commandLine)],
    ["Program", text("exe", orNone)],
    ["Directory", text("cwd", orNone)],
    ["Root", text("root", orNone)],
    ["Terminal", text("terminal", orNone)],
  ]);
  const family = labelled([
    ["Parent PID", text("ppid", String)],
    ["Ancestors", text("parents", (rows) => relatives(rows, " < "))],
    ["Children", text("children", (rows) => relatives(rows, ", "))],
    ["Group", text("pgid", String)],
    ["Session", text("sid", String)],
  ]);
  const owner = labelled([
    ["User", text("username", String)],
    ["User ID", text("uids", ids)],
    ["Group ID", text("gids", ids)],
    ["Groups", text("groups", (groups) => orNone(groups.join(" ")))],
    ["Umask", text("umask", (mask) => mask.toString(8).padStart(4, "0"))],
  ]);
  const reaped = { user: times?.childrenUser ?? null, system: times?.childrenSystem ?? null };
  // A figure that this platform never has gets no line.
  const ifKept = (name: keyof Details, label: string, value: Text): [string, Text][] =>
    details.unavailable[name] === "unsupported" ? [] : [[label, value]];
  const usage = labelled([
    ["CPU time", text("cpuTimes", ({ user, system }) => figures({ user, system }, duration))],
    ["Children's", text("cpuTimes", () => figures(reaped, duration))],
    ["Nice", text("priority", String)],
    ["CPUs", text("cpuAffinity", ranges)],
    ...ifKept("cpuNum", "Last CPU", text("cpuNum", String)),
    ...ifKept(
      "contextSwitches",
      "Switches",
      text("contextSwitches", (all) => figures({ ...all }, count)),
    ),
    [
      "Memory",
      text("memoryInfo", ({ rss, vms }) => figures({ resident: rss, mapped: vms }, bytes)),
    ],
    ["Of all RAM", text("memoryPercent", percent)],
    ...ifKept("memoryDetails", "Footprint", text("memoryDetails", footprintFigures)),
    ...ifKept("pageFaults", "Page faults", text("pageFaults", (all) => figures({ ...all }, count))),
    ["I/O", text("ioCounters", ioFigures)],
    ...ifKept("ioPriority", "I/O class", text("ioPriority", ioPriorityName)),
    ["Threads", text("numThreads", count)],
    ["Descriptors", text("numFds", count)],
  ]);
  const variables = (environ: Record<string, string>): Text[] =>
    Object.entries(environ).map(([name, value]) => [span(name, "bold"), "=", value]);
  return [
    ...section(`Process ${pid}`, overview).slice(1),
    ...section("Family", family),
    ...section("Owner", owner),
    ...section("Usage", usage),
    ...optionalSection("Signals", "sigmasks", signalLines),
    ...section("Threads", lines("threads", threadLines)),
    ...section("Open files", lines("openFiles", fileLines)),
    ...section("Sockets", lines("connections", (sockets) => socketLines(sockets, "fd"))),
    ...section("Limits", lines("limits", (all) => limitLines(all, pageWidth() - INDENT.length))),
    ..."environ" in details ? section("Environment", lines("environ", variables)) : [],
  ];
}

export function run(args: string[]): number {
  const { flags, words } = parseFlags(args, { switches: ["env", "json"], maxWords: 1 });
  const pid = parsePid(words[0]);
  const details = new Process(pid).oneshot((process) => readDetails(process, flags.env));
  if (flags.json) printJson({ pid, ...details });
  else printLines(detailLines(pid, details));
  return 0;
}
