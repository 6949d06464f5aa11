import { describe } from "../../../arguments.ts";
import { writeError } from "../../../runtime/console.ts";
import { parseFlags } from "../../flags.ts";
import { parseField, PS_FIELDS, type PsFieldName, type Row } from "./fields.ts";
import { readRows, withWord } from "./rows.ts";
import { inTreeOrder, type Placed } from "./tree.ts";
import { printJson } from "../../text/json.ts";
import { dim, type Text } from "../../text/line.ts";
import { pageWidth, printLines } from "../../text/page.ts";
import { table } from "../../text/table.ts";
import { escapeText } from "../../text/escape.ts";
import { UsageError } from "../../usage.ts";

export const HELP = `Usage: hostpulse ps [WORD] [--tree] [--sort FIELD] [--fields A,B] [--json]

Lists every process, or those whose name or command line holds WORD, in upper or
lower case. Exits with 1 if none does.

Options:
  --tree         put each process under its parent
  --sort FIELD   order by a field, ascending; -FIELD is descending
  --fields A,B   the columns to show after the PID
  --json         print an array of rows

Fields:
  pid, ppid, pgid, sid, name, status, createTime, cpuTimes, memoryInfo,
  numThreads, priority, terminal, uids, gids, groups, username, cmdline, exe,
  cwd, numFds, ioCounters, memoryDetails, pageFaults, contextSwitches, and as
  single numbers: cpu (seconds), rss, vms (bytes), cpuPercent (over 0.2 seconds)
`;

// deno-fmt-ignore
const DEFAULT_FIELDS = {
  table: ["username", "status", "cpuTimes", "memoryInfo", "createTime", "cmdline"],
  json: ["ppid", "name", "username", "status", "cpuTimes", "memoryInfo", "createTime", "cmdline"],
} as const;

/** The parser would take the "-rss" of "--sort -rss" for flags. */
function attachSortValue(args: readonly string[]): string[] {
  const at = args.findIndex((arg, index) => arg === "--sort" && /^-[^-]/.test(args[index + 1]));
  return at < 0 ? [...args] : attachSortValue(args.toSpliced(at, 2, `--sort=${args[at + 1]}`));
}

/** Unknown values come last either way, and ties stay in PID order. */
function sorted(rows: readonly Row[], name: PsFieldName, descending: boolean): Row[] {
  return rows
    .map((row) => ({ row, key: PS_FIELDS[name].key(row) }))
    .sort(({ key: a }, { key: b }) => {
      if (a === b) return 0;
      if (a === null || b === null) return a === null ? 1 : -1;
      return a < b === descending ? 1 : -1;
    })
    .map(({ row }) => row);
}

function tableLines(placed: readonly Placed<Row>[], names: readonly PsFieldName[]): Text[] {
  const fields = names.map((name) => PS_FIELDS[name]);
  // The tree hangs on the column that names the process, or else on the PID.
  const naming = names.findLastIndex((name) => ["name", "cmdline", "exe"].includes(name));
  const hook = Math.max(0, naming);
  const drawn = placed.some(({ depth }) => depth > 0);
  const columns = fields.map(({ column }, index) =>
    drawn && index === hook ? { ...column, right: false } : column
  );
  const rows = placed.map(({ row, branch }) =>
    fields.map(({ cell }, index) => index === hook ? [dim(branch), cell(row)] : cell(row))
  );
  return table(columns, rows, pageWidth());
}

export async function run(args: string[]): Promise<number> {
  const { flags, words: [word] } = parseFlags(attachSortValue(args), {
    switches: ["tree", "json"],
    options: ["sort", "fields"],
    maxWords: 1,
  });
  if (word === "") throw new UsageError('bad word "": give some text to look for');
  const { tree, json, sort = "pid" } = flags;
  const sortBy = parseField(sort.replace(/^-/, ""));
  const chosen: readonly PsFieldName[] =
    flags.fields?.split(",").map((name) => parseField(name.trim())) ??
      DEFAULT_FIELDS[json ? "json" : "table"];
  const names = [...new Set<PsFieldName>(chosen.includes("pid") ? chosen : ["pid", ...chosen])];

  const needs = [...names, sortBy].flatMap((name) => PS_FIELDS[name].needs);
  if (tree) needs.push("ppid", "createTime");
  if (word !== undefined) needs.push("name", "cmdline");
  const all = await readRows(needs, [...names, sortBy].includes("cpuPercent"));
  const listed = word === undefined ? all : withWord(all, word, args);
  const rows = sorted(listed, sortBy, sort.startsWith("-"));
  const placed = tree ? inTreeOrder(rows) : rows.map((row) => ({ row, depth: 0, branch: "" }));

  if (json) {
    printJson(placed.map(({ row, depth }) => ({
      ...Object.fromEntries(names.map((name) => [name, PS_FIELDS[name].json(row)])),
      ...tree && { depth },
    })));
  } else printLines(tableLines(placed, names));
  if (word === undefined || rows.length > 0) return 0;
  writeError(`hostpulse: no process matches ${escapeText(describe(word))}\n`);
  return 1;
}
