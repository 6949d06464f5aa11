// What the user has chosen in `top`, and the list of processes that follows from it.

import { cpuSeconds } from "../common/process_cells.ts";
import { inTreeOrder } from "../ps/tree.ts";
import type { TopRow } from "./sampler.ts";

/** The key that chooses each order, and the figure whose highest comes first. */
export const ORDERS = {
  c: { label: "CPU", rank: (row: TopRow): number => row.cpuPercent ?? -1 },
  m: { label: "memory", rank: (row: TopRow): number => row.memoryInfo?.rss ?? -1 },
  t: { label: "time", rank: (row: TopRow): number => row.cpuTimes ? cpuSeconds(row.cpuTimes) : -1 },
  p: { label: "PID", rank: (row: TopRow): number => -row.pid },
};

/** What the bottom line shows in place of the keys. */
export type Prompt =
  | { kind: "filter" }
  | { kind: "question"; signal: string; process: string }
  | { kind: "notice"; text: string; failed: boolean };

export interface View {
  order: keyof typeof ORDERS;
  /** How many processes have been scrolled past. */
  offset: number;
  /** Only processes whose name, command line or user holds this are listed, whatever the case. */
  filter: string;
  tree: boolean;
  /** The PID of the selected process. The selection stays with it as the order changes. */
  selected: number | null;
  prompt: Prompt | null;
}

export const FIRST_VIEW: Readonly<View> = {
  order: "c",
  offset: 0,
  filter: "",
  tree: false,
  selected: null,
  prompt: null,
};

export interface Listed {
  row: TopRow;
  /** The lines that lead to it in the tree. */
  branch: string;
}

function matching(rows: readonly TopRow[], filter: string): TopRow[] {
  const wanted = filter.toLowerCase();
  return rows.filter(({ name, cmdline, username }) =>
    [name, cmdline?.join(" "), username].some((text) => text?.toLowerCase().includes(wanted))
  );
}

/** In the tree, the order applies among siblings. */
export function listProcesses(rows: readonly TopRow[], { order, filter, tree }: View): Listed[] {
  const { rank } = ORDERS[order];
  const sorted = (filter ? matching(rows, filter) : rows)
    .map((row) => ({ row, branch: "", rank: rank(row), time: ORDERS.t.rank(row) }))
    .sort((a, b) => b.rank - a.rank || b.time - a.time || a.row.pid - b.row.pid);
  return tree ? inTreeOrder(sorted.map(({ row }) => row)) : sorted;
}
