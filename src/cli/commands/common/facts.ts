// Reading many facts, of which any may be withheld.

import { AccessDenied, SystemCallError, Unsupported, ZombieProcess } from "../../../errors.ts";
import { dim, span, type Text } from "../../text/line.ts";
import { BLANK, section } from "../../text/page.ts";

/** Each fact is null where it could not be read, and `unavailable` then says why. */
export type Facts<Values> = { [K in keyof Values]: Values[K] | null } & {
  unavailable: { [K in keyof Values]?: string };
};

/** "denied", "zombie", "unsupported" or a failed call's code. Throws what concerns every fact. */
function reasonFor(error: unknown): string {
  if (error instanceof AccessDenied) return "denied";
  if (error instanceof ZombieProcess) return "zombie";
  if (error instanceof Unsupported && error.feature !== "FFI") return "unsupported";
  if (error instanceof SystemCallError) return error.code;
  throw error;
}

export function gather<Values>(readers: { [K in keyof Values]: () => Values[K] }): Facts<Values> {
  const values: Record<string, unknown> = {};
  const unavailable: Record<string, string> = {};
  for (const [name, read] of Object.entries<() => unknown>(readers)) {
    try {
      values[name] = read();
    } catch (error) {
      values[name] = null;
      unavailable[name] = reasonFor(error);
    }
  }
  return { ...values, unavailable } as Facts<Values>;
}

/** Reads more facts. In JSON they follow `unavailable`, so that every earlier key keeps its place. */
export function gatherMore<Values, More>(
  facts: Facts<Values>,
  readers: { [K in keyof More]: () => More[K] },
): Facts<Values & More> {
  const more = gather(readers);
  const unavailable = { ...facts.unavailable, ...more.unavailable };
  return { ...facts, ...more, unavailable } as Facts<Values & More>;
}

export function explain(reason: string): Text {
  if (reason === "denied") return span(reason, "yellow");
  if (reason === "zombie") return dim("not kept for a zombie");
  if (reason === "skipped") return dim("not measured, as that could hang");
  if (reason === "unsupported") return dim("not supported on this platform");
  return span(`could not be read (${reason})`, "red");
}

export interface Presenter<Values> {
  /** A fact in words, or why there is none. */
  text<K extends keyof Values>(name: K, format: (value: NonNullable<Values[K]>) => Text): Text;
  /** The same for a fact that takes several lines. */
  lines<K extends keyof Values>(
    name: K,
    format: (value: NonNullable<Values[K]>) => Text[],
  ): Text[];
  /** The same under a heading. Nothing if the platform lacks the fact, or it makes no lines. */
  optionalSection<K extends keyof Values>(
    heading: string,
    name: K,
    format: (value: NonNullable<Values[K]>) => Text[],
  ): Text[];
}

export function presenter<Values>(facts: Facts<Values>): Presenter<Values> {
  const lines: Presenter<Values>["lines"] = (name, format) => {
    const reason = facts.unavailable[name];
    if (reason !== undefined) return [explain(reason)];
    const value = facts[name] as Values[typeof name];
    return value === null || value === undefined ? [BLANK] : format(value);
  };
  return {
    lines,
    text: (name, format) => lines(name, (value) => [format(value)]),
    optionalSection(heading, name, format) {
      const reason = facts.unavailable[name];
      if (reason === "unsupported" || (reason === undefined && facts[name] === null)) return [];
      const body = lines(name, format);
      return body.length > 0 ? section(heading, body) : [];
    },
  };
}
