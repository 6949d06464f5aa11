import { describe } from "../../../arguments.ts";
import { isTerminal, wantsColor, writeOut } from "../../../runtime/console.ts";
import { captureTerminal, inputIsTerminal, terminalSize } from "../../../runtime/terminal.ts";
import { parseFlags } from "../../flags.ts";
import { pad, paint } from "../../text/line.ts";
import { type TopSample, TopSampler } from "./sampler.ts";
import { drawFrame, ORDERS, type View } from "./screen.ts";
import { UsageError } from "../../usage.ts";

export const HELP = `Usage: hostpulse top [--interval SECONDS]

A live view of CPU, memory and the busiest processes. Needs a terminal.

Options:
  --interval SECONDS   the time between updates, from 0.1 to 3600 (default 1)

Keys:
  q, Ctrl-C            quit
  c, m, t, p           sort by CPU, memory, CPU time or PID
  Up, Down, j, k       scroll; also PageUp, PageDown, Home and End
`;

// The alternate screen, without a cursor, and without wrapping in case the terminal takes a
// character for wider than we do.
const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE = "\x1b[m\x1b[?7h\x1b[?25h\x1b[?1049l";

/** Soon, yet long enough after the start for the kernel's counters to have moved. */
const FIRST_FRAME_MS = 250;

const CTRL_C = "\x03";

/** One key: an escape sequence or a character. */
// deno-lint-ignore no-control-regex
const KEY = /\x1b[[O][\d;]*.|./gsu;

function parseInterval(word = "1"): number {
  const seconds = /^\d*\.?\d+$/.test(word) ? Number(word) : 0;
  if (seconds >= 0.1 && seconds <= 3600) return seconds * 1000;
  throw new UsageError(`bad interval ${describe(word)}: give seconds from 0.1 to 3600`);
}

/** Terminals differ in how they begin a sequence, and in what they send for Home and End. */
function linesToScroll(key: string, pageSize: number): number {
  const sequences: Record<string, number> = {
    A: -1,
    B: 1,
    "5~": -pageSize,
    "6~": pageSize,
    H: -Infinity,
    "1~": -Infinity,
    F: Infinity,
    "4~": Infinity,
  };
  if (key.startsWith("\x1b")) return sequences[key.slice(2)] ?? 0;
  return key === "j" ? 1 : key === "k" ? -1 : 0;
}

/** What is on the screen, and what keys do to it. */
class Display {
  readonly #color = wantsColor();
  #view: View = { order: "c", offset: 0 };
  #pageSize = 0;
  #sample: TopSample | undefined;

  draw(sample: TopSample | undefined = this.#sample): void {
    if (!sample) return;
    this.#sample = sample;
    const size = terminalSize();
    const { lines, offset, pageSize } = drawFrame(sample, this.#view, size);
    this.#view.offset = offset;
    this.#pageSize = pageSize;
    // Writing over every cell in one go, with no clearing first, does not flicker.
    const painted = lines.map((line) => paint(pad(line, size.columns), this.#color));
    writeOut(painted.map((line, index) => `\x1b[${index + 1};1H${line}`).join(""));
  }

  press(key: string): void {
    if (Object.hasOwn(ORDERS, key)) this.#view = { order: key as View["order"], offset: 0 };
    else {
      const last = (this.#sample?.processes.length ?? 0) - this.#pageSize;
      const wanted = this.#view.offset + linesToScroll(key, this.#pageSize);
      this.#view.offset = Math.max(0, Math.min(wanted, last));
    }
  }
}

/** Runs until a key, a signal or an error ends it, and gives the terminal back as it was. */
async function watch(sampler: TopSampler, intervalMs: number): Promise<number> {
  const display = new Display();
  let timer: ReturnType<typeof setTimeout> | undefined;
  let release: (() => void) | undefined;
  try {
    return await new Promise<number>((finish, fail) => {
      function attempt(step: () => void): void {
        try {
          step();
        } catch (error) {
          fail(error);
        }
      }
      function update(): void {
        timer = setTimeout(update, intervalMs);
        attempt(() => display.draw(sampler.sample()));
      }
      release = captureTerminal({
        input(text): void {
          const keys: string[] = text.match(KEY) ?? [];
          if (keys.includes("q") || keys.includes("Q") || text.includes(CTRL_C)) return finish(0);
          keys.forEach((key) => display.press(key));
          attempt(() => display.draw());
        },
        resized: () => attempt(() => display.draw()),
        ended: (signal) => finish(128 + signal),
      });
      writeOut(ENTER);
      timer = setTimeout(update, Math.min(FIRST_FRAME_MS, intervalMs));
    });
  } finally {
    clearTimeout(timer);
    try {
      if (release) writeOut(LEAVE);
    } catch {
      // The terminal has gone.
    }
    release?.();
  }
}

export function run(args: string[]): Promise<number> {
  const { flags } = parseFlags(args, { options: ["interval"] });
  const intervalMs = parseInterval(flags.interval);
  if (!isTerminal() || !inputIsTerminal()) {
    throw new Error('top needs a terminal; for a list, try "hostpulse ps --sort -cpu"');
  }
  return watch(new TopSampler(), intervalMs);
}
