import { describe } from "../../../arguments.ts";
import { isTerminal, wantsColor, writeOut } from "../../../runtime/console.ts";
import { captureTerminal, inputIsTerminal, terminalSize } from "../../../runtime/terminal.ts";
import { parseFlags } from "../../flags.ts";
import { pad, paint } from "../../text/line.ts";
import { UsageError } from "../../usage.ts";
import { Controller } from "./controller.ts";
import { keysIn } from "./keys.ts";
import { TopSampler } from "./sampler.ts";

export const HELP = `Usage: hostpulse top [--interval SECONDS]

A live view of CPU, memory and the busiest processes. Needs a terminal.

Options:
  --interval SECONDS   the time between updates, from 0.1 to 3600 (default 1)

Keys:
  q, Ctrl-C            quit
  c, m, t, p           sort by CPU, memory, CPU time or PID
  Up, Down, j, k       scroll, or move the selection; also PageUp, PageDown, Home and End
  /                    filter by name, command line or user
  T, F5                show or hide the tree
  Enter, Space         select a process, or unselect it
  x, F9                send the selected process a signal, after a question
  Esc                  unselect, or clear the filter
`;

// The alternate screen, without a cursor, and without wrapping in case the terminal takes a
// character for wider than we do.
const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE = "\x1b[m\x1b[?7h\x1b[?25h\x1b[?1049l";

/** Soon, yet long enough after the start for the kernel's counters to have moved. */
const FIRST_FRAME_MS = 250;

function parseInterval(word = "1"): number {
  const seconds = /^\d*\.?\d+$/.test(word) ? Number(word) : 0;
  if (seconds >= 0.1 && seconds <= 3600) return seconds * 1000;
  throw new UsageError(`bad interval ${describe(word)}: give seconds from 0.1 to 3600`);
}

function draw(controller: Controller, color: boolean): void {
  const size = terminalSize();
  // Writing over every cell in one go, with no clearing first, does not flicker.
  const painted = controller.frame(size).map((line) => paint(pad(line, size.columns), color));
  writeOut(painted.map((line, index) => `\x1b[${index + 1};1H${line}`).join(""));
}

/** Runs until a key, a signal or an error ends it, and gives the terminal back as it was. */
async function watch(sampler: TopSampler, intervalMs: number): Promise<number> {
  const controller = new Controller(sampler);
  const color = wantsColor();
  let timer: ReturnType<typeof setTimeout> | undefined;
  let release: (() => void) | undefined;
  try {
    return await new Promise<number>((finish, fail) => {
      function drawAfter(step: () => void): void {
        try {
          step();
          if (controller.hasQuit) finish(0);
          else draw(controller, color);
        } catch (error) {
          fail(error);
        }
      }
      function update(): void {
        timer = setTimeout(update, intervalMs);
        drawAfter(() => controller.update());
      }
      release = captureTerminal({
        input: (text) => drawAfter(() => keysIn(text).forEach((key) => controller.press(key))),
        resized: () => drawAfter(() => {}),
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
    sampler.close();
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
