import { checkIterable, checkOptions } from "../arguments.ts";
import { processBackend } from "../platform/select.ts";
import type { ProcessField } from "../types/process.ts";
import { couldBePid, isGone } from "./identity.ts";
import { blankRow, checkFields, type ProcessRow, rowReader } from "./rows.ts";

/**
 * One row for each process, ascending by PID, with the fields asked for and no others read. A field
 * is null where it is denied, unsupported or gone from a zombie. With `pids`, only those of them
 * that exist.
 *
 * In a Linux table of all processes, `rss` is the kernel's running count, which may lag by some pages
 * for each CPU; with `pids`, and from {@linkcode Process}, it is exact.
 *
 * ```ts
 * import { processTable } from "@hostpulse/hostpulse";
 *
 * for (const { pid, name, memoryInfo } of processTable(["name", "memoryInfo"])) {
 *   if (memoryInfo && memoryInfo.rss > 2 ** 30) console.log(pid, name);
 * }
 * ```
 *
 * @throws {RangeError} For an unknown field, with the list of known ones.
 */
export function processTable<F extends ProcessField>(
  fields: readonly F[],
  options?: { pids?: Iterable<number> },
): ProcessRow<F>[] {
  const wanted = checkFields(fields);
  const chosen = checkOptions(options).pids;
  const pids = chosen === undefined
    ? undefined
    : [...new Set(checkIterable("pids", chosen))].filter(couldBePid);
  const backend = processBackend("processTable");
  const readRow = rowReader(wanted);
  const rows: ProcessRow<F>[] = [];
  backend.scan({ pids, fields: wanted }, (subject) => {
    try {
      rows.push(readRow(subject));
    } catch (error) {
      if (!isGone(error)) throw error;
    }
  }, (pid) => rows.push(blankRow(pid, wanted)));
  return rows.sort((a, b) => a.pid - b.pid);
}
