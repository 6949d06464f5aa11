// Putting rows of the process table into the order of their tree.

import type { ProcessRow } from "../../../process/mod.ts";

type Member = ProcessRow<"ppid" | "createTime">;

export interface Placed<Row> {
  row: Row;
  /** How many ancestors it has in the table. */
  depth: number;
  /** The tree lines that are drawn before its name. */
  branch: string;
}

/** Deeper rows state their depth, or a long chain would fill megabytes with indentation. */
const DRAWN_LEVELS = 16;

/** Start times are worked out one by one from a moving clock, so equal ones may differ a little. */
const START_SLACK_MS = 50;

/** Windows keeps a dead parent's PID, which a younger process may have taken since. */
function couldBeParent(parent: Member, child: Member): boolean {
  if (parent === child) return false;
  if (!parent.createTime || !child.createTime) return true;
  return parent.createTime.getTime() <= child.createTime.getTime() + START_SLACK_MS;
}

function findParents<Row extends Member>(rows: readonly Row[]): Map<Row, Row> {
  const byPid = new Map<number | null, Row>(rows.map((row) => [row.pid, row]));
  const parents = new Map<Row, Row>();
  for (const row of rows) {
    const parent = byPid.get(row.ppid);
    if (parent && couldBeParent(parent, row)) parents.set(row, parent);
  }
  // Reused PIDs can make the parent links a loop. It is cut where a row is met a second time.
  const climbedFrom = new Map<Row, Row>();
  for (const start of rows) {
    let at: Row | undefined = start;
    for (; at && !climbedFrom.has(at); at = parents.get(at)) climbedFrom.set(at, start);
    if (at && climbedFrom.get(at) === start) parents.delete(at);
  }
  return parents;
}

/** Every row once, each before its descendants. Siblings keep their order. */
export function inTreeOrder<Row extends Member>(rows: readonly Row[]): Placed<Row>[] {
  const parents = findParents(rows);
  const children = new Map<Row | undefined, Row[]>();
  for (const row of rows) {
    const siblings = children.get(parents.get(row));
    if (siblings) siblings.push(row);
    else children.set(parents.get(row), [row]);
  }

  const placed: Placed<Row>[] = [];
  const pending: { row: Row; depth: number; trunk: string; last: boolean }[] = [];
  function enqueue(parent: Row | undefined, depth: number, trunk: string): void {
    children.get(parent)?.reverse()
      .forEach((row, index) => pending.push({ row, depth, trunk, last: index === 0 }));
  }
  enqueue(undefined, 0, "");
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { row, depth, trunk, last } = next;
    const twig = depth > DRAWN_LEVELS ? `(${depth}) ` : last ? "└─ " : "├─ ";
    placed.push({ row, depth, branch: depth === 0 ? "" : trunk + twig });
    const grows = depth > 0 && depth <= DRAWN_LEVELS;
    enqueue(row, depth + 1, grows ? trunk + (last ? "   " : "│  ") : trunk);
  }
  return placed;
}
