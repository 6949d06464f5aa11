import { describe, wrongType } from "../arguments.ts";
import { processBackend } from "../platform/select.ts";
import { ownPid } from "../runtime/host.ts";
import type { ProcessField } from "../types/process.ts";
import { identityOf, isGone } from "./identity.ts";
import { type Process, processFrom } from "./process.ts";
import { type ProcessRow, rowReader } from "./rows.ts";

/** What {@linkcode findProcesses} looks for. All the conditions that are given must hold. */
export interface ProcessQuery {
  /**
   * The process's name or its program's file name. A string must equal one of them, with or without
   * ".exe". Both count because a program may rename itself: Node 24 is called "MainThread".
   */
  name?: string | RegExp;
  /** A part of the arguments, joined by spaces. */
  cmdline?: string | RegExp;
  /** The user, exactly as `username()` gives it. */
  username?: string;
}

const FIELDS_FOR_CONDITION = {
  name: ["name", "exe"],
  cmdline: ["cmdline"],
  username: ["username"],
} as const satisfies Record<keyof ProcessQuery, readonly ProcessField[]>;

type Condition = keyof typeof FIELDS_FOR_CONDITION;

/** It holds only the fields that the query's conditions need. */
type Row = ProcessRow<"status" | typeof FIELDS_FOR_CONDITION[Condition][number]>;

const CONDITIONS = Object.keys(FIELDS_FOR_CONDITION) as Condition[];

/** Callers kill what is found, so a misspelt or empty condition must not widen the search. */
function checkQuery(query: ProcessQuery): Condition[] {
  if (typeof query !== "object" || query === null) throw wrongType("query", "an object", query);
  const choices = CONDITIONS.join(", ");
  const unknown = Object.keys(query).find((key) => !Object.hasOwn(FIELDS_FOR_CONDITION, key));
  if (unknown !== undefined) {
    throw new TypeError(`Unknown condition ${describe(unknown)}; choose from ${choices}`);
  }
  const given = CONDITIONS.filter((condition) => query[condition] !== undefined);
  if (given.length === 0) throw new TypeError(`query needs at least one of ${choices}`);
  for (const condition of given) {
    const value = query[condition];
    const takesPattern = condition !== "username";
    if (typeof value === "string" ? value !== "" : takesPattern && value instanceof RegExp) {
      continue;
    }
    throw wrongType(
      condition,
      `a string that is not empty${takesPattern ? ", or a RegExp" : ""}`,
      value,
    );
  }
  return given;
}

function withoutExe(name: string): string {
  return name.replace(/\.exe$/i, "");
}

/** A backslash is an ordinary character in a Unix path, which always begins with a slash. */
function fileName(path: string): string {
  return path.slice(path.lastIndexOf(path.startsWith("/") ? "/" : "\\") + 1);
}

/** Unlike `test`, `search` keeps no position between calls for a pattern with the g flag. */
function contains(text: string, part: string | RegExp): boolean {
  return typeof part === "string" ? text.includes(part) : text.search(part) >= 0;
}

function hasName(row: Row, wanted: string | RegExp): boolean {
  return [row.name, row.exe && fileName(row.exe)].some((name) => {
    if (!name) return false;
    if (typeof wanted === "string") return withoutExe(name) === withoutExe(wanted);
    return contains(name, wanted) || contains(withoutExe(name), wanted);
  });
}

function matches(row: Row, { name, cmdline, username }: ProcessQuery): boolean {
  return row.status !== "zombie" &&
    (name === undefined || hasName(row, name)) &&
    (cmdline === undefined || (row.cmdline !== null && contains(row.cmdline.join(" "), cmdline))) &&
    (username === undefined || row.username === username);
}

/**
 * The processes that meet all the conditions, ascending by PID. It never gives the caller or a
 * zombie. A fact that may not be read meets no condition.
 *
 * ```ts
 * import { findProcesses } from "@hostpulse/hostpulse";
 *
 * for (const server of findProcesses({ name: "node", cmdline: /vite|webpack/ })) {
 *   console.log(server.pid, server.cmdline().join(" "));
 * }
 * ```
 *
 * @throws {TypeError} Without a condition, or for an unknown or empty one.
 */
export function findProcesses(query: ProcessQuery): Process[] {
  const needed = checkQuery(query).flatMap((condition) => FIELDS_FOR_CONDITION[condition]);
  const fields = ["status" as const, ...needed];
  const backend = processBackend("findProcesses");
  const readRow = rowReader(fields);
  const found: Process[] = [];
  backend.scan({ fields }, (subject) => {
    try {
      if (subject.pid !== ownPid() && matches(readRow(subject), query)) {
        found.push(processFrom(identityOf(subject)));
      }
    } catch (error) {
      if (!isGone(error)) throw error;
    }
  }, () => {});
  return found.sort((a, b) => a.pid - b.pid);
}
