import { describe } from "../../../arguments.ts";
import type { Process, Signal } from "../../../process/mod.ts";
import { signalNumber } from "../../../process/signals.ts";
import { isTerminal, writeError } from "../../../runtime/console.ts";
import { confirm } from "../../../runtime/prompt.ts";
import { inputIsTerminal } from "../../../runtime/terminal.ts";
import { parseFlags } from "../../flags.ts";
import { escapeText } from "../../text/escape.ts";
import { printJson } from "../../text/json.ts";
import { paint } from "../../text/line.ts";
import { printLines } from "../../text/page.ts";
import { UsageError } from "../../usage.ts";
import { affected, end, type Manner, waitForPort } from "./ending.ts";
import { candidateLines, describer, type Outcome, outcomeLines, type Reported } from "./listing.ts";
import { dropDenied, type Match, matchTarget, parseTarget, protectedPids } from "./targets.ts";

export const HELP = `Usage: hostpulse kill TARGET... [OPTIONS]

Ends processes and all that they started: gracefully, then by force. A target is
a PID, :PORT for whoever has that TCP or UDP port, or a program's exact name.
Exits with 1 if a target matches nothing, or if anything survives.

Options:
  --signal NAME     the first signal to send; SIGTERM unless told
  --grace SECONDS   how long to wait before SIGKILL; 5 unless told
  --no-tree         leave the processes that they started
  --all             end every process of a name, without asking
  --dry-run         say what would be ended, and end nothing
  --json            print JSON
`;

/** Takes "SIGTERM", "term" and "15". */
function parseSignal(word: string): number {
  const name = `SIG${word.toUpperCase().replace(/^SIG/, "")}`;
  try {
    const signal = signalNumber(/^\d+$/.test(word) ? Number(word) : name as Signal);
    // To kill(1), 0 means a harmless check. Here SIGKILL would follow it.
    if (signal !== 0) return signal;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw new UsageError(`bad signal ${describe(word)}: give a name such as TERM, or its number`);
}

function parseGraceMs(word: string): number {
  if (/^(\d+\.?\d*|\.\d+)$/.test(word)) return Number(word) * 1000;
  throw new UsageError(`bad grace time ${describe(word)}: give seconds, zero or more`);
}

/** Several processes of one name are ended only if the user agrees. A dry run needs no answer. */
function settleAmbiguity(match: Match, dryRun: boolean): void {
  const { target, processes } = match;
  if (target.kind !== "name" || processes.length < 2) return;
  const canAsk = inputIsTerminal() && isTerminal("stderr");
  if (canAsk && dryRun) return;
  const several = `${processes.length} processes are named ${describe(target.word)}`;
  writeError(candidateLines(processes).map((line) => `${paint(line, false)}\n`).join(""));
  if (canAsk && confirm(`${escapeText(several)}. End them all?`)) return;
  match.processes = [];
  match.problems.push(`${several}; ${canAsk ? "none was ended" : "give a PID, or --all for all"}`);
}

async function carryOut(matches: Match[], manner: Manner, dryRun: boolean): Promise<Reported[]> {
  const chosen = matches.flatMap(({ processes }) => processes);
  const roots = [...new Map(chosen.map((process) => [process.pid, process])).values()];
  if (roots.length === 0) return [];
  const expected = affected(roots, manner);
  const rowOf = describer(expected);
  const report = (processes: Process[], outcome: Outcome): Reported[] =>
    processes.map((process) => ({ ...rowOf(process), outcome })).sort((a, b) => a.pid - b.pid);
  if (dryRun) return report(expected, "would end");

  const { gone, alive } = await end(roots, manner);
  for (const { target, processes, problems } of matches) {
    if (target.kind !== "port" || processes.length === 0 || problems.length > 0) continue;
    const problem = await waitForPort(target.port);
    if (problem !== null) problems.push(problem);
  }
  return [...report(gone, "ended"), ...report(alive, "survived")];
}

export async function run(args: string[]): Promise<number> {
  const { flags, words } = parseFlags(args, {
    switches: ["no-tree", "all", "dry-run", "json"],
    options: ["signal", "grace"],
    maxWords: Infinity,
  });
  if (words.length === 0) throw new UsageError("a target is needed: a PID, :PORT or a name");
  const targets = [...new Set(words)].map(parseTarget);
  const manner = {
    signal: parseSignal(flags.signal ?? "SIGTERM"),
    graceMs: parseGraceMs(flags.grace ?? "5"),
    wholeTrees: !flags["no-tree"],
  };

  const spared = protectedPids(manner.wholeTrees);
  const matches = targets.map((target) => matchTarget(target, spared));
  for (const match of matches) {
    if (!flags.all) settleAmbiguity(match, flags["dry-run"]);
    dropDenied(match);
  }
  const processes = await carryOut(matches, manner, flags["dry-run"]);

  const survivors = processes.filter(({ outcome }) => outcome === "survived");
  const problems = [
    ...matches.flatMap((match) => match.problems),
    ...survivors.map(({ pid }) =>
      `process ${pid} survived: this user may not signal it, or it is stuck in the kernel`
    ),
  ];
  try {
    if (!flags.json) printLines(outcomeLines(processes));
    else printJson({ targets: matches.map(targetJson), processes });
  } catch (error) {
    // A reader that has gone must not turn a failure into exit code 0.
    if (problems.length === 0) throw error;
  }
  for (const problem of problems) writeError(`hostpulse: ${escapeText(problem)}\n`);
  return problems.length > 0 ? 1 : 0;
}

function targetJson({ target, processes, problems }: Match): object {
  return { target: target.word, pids: processes.map(({ pid }) => pid), problems };
}
