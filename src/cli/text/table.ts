import { clip, join, pad, span, type Text, widthOf } from "./line.ts";

export interface Column {
  /** A table whose columns have no titles has no header. */
  title?: string;
  right?: boolean;
  /** If the table is too wide, this column is cut, though not below this width. */
  shrinkTo?: number;
}

export function textColumns(...titles: string[]): Column[] {
  return titles.map((title) => ({ title }));
}

export function numberColumns(...titles: string[]): Column[] {
  return titles.map((title) => ({ title, right: true }));
}

const GAP = "  ";

/** A longer cell pushes its own row along, so that one huge argument does not pad every row. */
const WIDEST_PADDING = 100;

/** Narrows the widest of the columns that allow it until the table fits, or none can give more. */
function shrink(columns: readonly Column[], widths: number[], room: number): void {
  let excess = widths.reduce((sum, width) => sum + width + GAP.length, -GAP.length) - room;
  for (; excess > 0; excess--) {
    const spare = columns.map(({ shrinkTo = Infinity }, index) => widths[index] - shrinkTo);
    const most = Math.max(...spare);
    if (most <= 0) return;
    widths[spare.indexOf(most)]--;
  }
}

/** A line for each row, under the header if there are any. Nothing is cut unless `room` is given. */
export function table(
  columns: readonly Column[],
  rows: readonly (readonly Text[])[],
  room = Infinity,
): Text[] {
  if (rows.length === 0) return [];
  const titled = columns.some(({ title }) => title !== undefined);
  const header = columns.map(({ title = "" }) => span(title, "bold"));
  const cells = titled ? [header, ...rows] : rows;
  const mayCut = columns.map(({ shrinkTo }) => shrinkTo !== undefined && room !== Infinity);
  const widths = columns.map((_, index) => {
    const limit = mayCut[index] ? Math.max(room, WIDEST_PADDING) : WIDEST_PADDING;
    const sizes = cells.map((row) => Math.min(limit, widthOf(row[index] ?? "")));
    return sizes.reduce((a, b) => Math.max(a, b), 0);
  });
  shrink(columns, widths, room);

  return cells.map((row) => {
    const used = row.slice(0, row.findLastIndex((cell) => widthOf(cell) > 0) + 1);
    const placed = used.map((cell, index) => {
      const { right } = columns[index];
      const shown = mayCut[index] ? clip(cell, widths[index]) : cell;
      return index === used.length - 1 && !right ? shown : pad(shown, widths[index], right);
    });
    return join(placed, GAP);
  });
}

/** Lays the entries out from top to bottom, in as many columns as fit into `room`. */
export function grid(entries: readonly Text[], room: number): Text[] {
  const widest = entries.reduce((most: number, entry) => Math.max(most, widthOf(entry)), 0);
  const across = Math.max(1, Math.floor((room + GAP.length) / (widest + GAP.length)));
  const down = Math.ceil(entries.length / across);
  const rows = Array.from({ length: down }, (_, row) => entries.filter((_, i) => i % down === row));
  return table(Array.from({ length: across }, () => ({})), rows);
}
