// A report as it is printed: sections of lines.

import { isTerminal, wantsColor, writeOut } from "../../runtime/console.ts";
import { terminalSize } from "../../runtime/terminal.ts";
import { dim, join, paint, span, type Text } from "./line.ts";
import { table } from "./table.ts";

export const INDENT = "  ";

/** Stands for a null in a table. */
export const BLANK: Text = dim("-");

/** The terminal's width. Output that goes elsewhere is never cut. */
export function pageWidth(): number {
  return isTerminal() ? terminalSize().columns : Infinity;
}

/** A heading over indented lines, and an empty line before it. */
export function section(heading: string, lines: readonly Text[]): Text[] {
  const body = lines.length > 0 ? lines : [dim("none")];
  return ["", span(heading, "heading"), ...body.map((line) => [INDENT, line])];
}

/** Labels, each with its value. */
export function labelled(rows: readonly (readonly [string, Text])[]): Text[] {
  return table([{}, {}], rows.map(([label, value]) => [dim(label), value]));
}

/** "1.5 GiB free, 2.0 GiB cached", from { free, cached }. Figures that are null are left out. */
export function figures(
  values: Readonly<Record<string, number | null>>,
  format: (value: number) => string,
): Text {
  const parts = Object.entries(values)
    .flatMap(([name, value]) => value === null ? [] : [[format(value), dim(` ${name}`)]]);
  return parts.length > 0 ? join(parts, dim(", ")) : BLANK;
}

export function printLines(lines: readonly Text[]): void {
  const color = wantsColor();
  writeOut(lines.map((line) => `${paint(line, color)}\n`).join(""));
}
