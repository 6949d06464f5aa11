// The state of `top`, and what each key does to it.

import { HostpulseError, NoSuchProcess } from "../../../errors.ts";
import { processBackend } from "../../../platform/select.ts";
import { Process } from "../../../process/mod.ts";
import { ownPid } from "../../../runtime/host.ts";
import type { TerminalSize } from "../../../runtime/terminal.ts";
import type { Text } from "../../text/line.ts";
import { isCharacter } from "./keys.ts";
import type { TopSample } from "./sampler.ts";
import { drawFrame, type Frame } from "./screen.ts";
import { FIRST_VIEW, ORDERS, type View } from "./view.ts";

/** In the order that the question offers them, as far as the platform has them. */
// deno-fmt-ignore
const SIGNALS = [
  "SIGTERM", "SIGKILL", "SIGINT", "SIGHUP", "SIGQUIT", "SIGSTOP", "SIGCONT", "SIGUSR1", "SIGUSR2",
] as const;

interface Question {
  process: Process;
  /** "1234 (node)". */
  label: string;
  signal: typeof SIGNALS[number];
}

/** Undefined for a key that does not move. */
function linesToMove(key: string, pageSize: number): number | undefined {
  return {
    Up: -1,
    k: -1,
    Down: 1,
    j: 1,
    PageUp: -pageSize,
    PageDown: pageSize,
    Home: -Infinity,
    End: Infinity,
  }[key];
}

function clamp(value: number, highest: number): number {
  return Math.max(0, Math.min(value, highest));
}

export class Controller {
  hasQuit = false;
  readonly #sampler: { sample(): TopSample };
  readonly #view: View = { ...FIRST_VIEW };
  #sample: TopSample | undefined;
  #size: TerminalSize | undefined;
  #question: Question | undefined;

  constructor(sampler: { sample(): TopSample }) {
    this.#sampler = sampler;
  }

  /** Takes a new sample. */
  update(): void {
    this.#sample = this.#sampler.sample();
    const { selected } = this.#view;
    // The selection must not pass to the PID's next owner.
    if (selected !== null && this.#sample.exited.includes(selected)) this.#view.selected = null;
  }

  /** The lines of the screen; none before the first sample. */
  frame(size: TerminalSize): Text[] {
    this.#size = size;
    return this.#layOut()?.lines ?? [];
  }

  /** `key` is one of those that `keysIn` gives. */
  press(key: string): void {
    const view = this.#view;
    if (key === "Ctrl-C") this.hasQuit = true;
    if (this.hasQuit) return;
    if (view.prompt?.kind === "filter") this.#editFilter(key);
    else if (key === "q" || key === "Q") this.hasQuit = true;
    else if (this.#question) this.#answer(key, this.#question);
    else {
      view.prompt = null;
      this.#browse(key);
    }
  }

  /** Draws the view, and brings its offset and selection in line with what was drawn. */
  #layOut(): Frame | undefined {
    if (!this.#sample || !this.#size) return;
    const view = this.#view;
    // A process that the filter hides must not stay selected.
    const frame = drawFrame(this.#sample, view, this.#size);
    view.offset = frame.offset;
    if (view.selected === null || frame.listed.includes(view.selected)) return frame;
    view.selected = null;
    return this.#layOut();
  }

  #browse(key: string): void {
    const view = this.#view;
    if (Object.hasOwn(ORDERS, key)) Object.assign(view, { order: key, offset: 0 });
    else if (key === "T" || key === "F5") Object.assign(view, { tree: !view.tree, offset: 0 });
    else if (key === "/") view.prompt = { kind: "filter" };
    else if (key === "Escape" && view.selected === null) view.filter = "";
    else if (key === "Escape") view.selected = null;
    else if (key === "Enter" || key === " ") this.#toggleSelection();
    else if (key === "x" || key === "F9") this.#ask();
    else this.#move(key);
  }

  #toggleSelection(): void {
    const frame = this.#layOut();
    const first = frame?.listed[frame.offset] ?? null;
    this.#view.selected = this.#view.selected === null ? first : null;
  }

  #move(key: string): void {
    const view = this.#view;
    const frame = this.#layOut();
    const lines = frame && linesToMove(key, frame.pageSize);
    if (!frame || lines === undefined) return;
    const { listed, pageSize } = frame;
    if (view.selected === null) view.offset = clamp(view.offset + lines, listed.length - pageSize);
    else view.selected = listed[clamp(listed.indexOf(view.selected) + lines, listed.length - 1)];
  }

  #editFilter(key: string): void {
    const view = this.#view;
    const before = view.filter;
    if (isCharacter(key)) view.filter += key;
    else if (key === "Backspace") view.filter = [...view.filter].slice(0, -1).join("");
    else if (key === "Enter") view.prompt = null;
    else if (key === "Escape") Object.assign(view, { filter: "", prompt: null });
    else this.#move(key);
    if (view.filter !== before) view.offset = 0;
  }

  #ask(): void {
    this.#layOut();
    const pid = this.#view.selected;
    if (pid === null) return this.#tell("Select a process first: press Enter, then ↑ or ↓", true);
    if (pid === ownPid()) return this.#tell("That is this program; q quits it", true);
    const { name } = this.#sample!.processes.find((row) => row.pid === pid)!;
    this.#reportingErrors(() => {
      const process = new Process(pid);
      // The row may be a whole interval old. If a new sample still has the same process under that
      // PID, then so had the moment in between.
      this.update();
      if (this.#view.selected === null) throw new NoSuchProcess(pid, "has exited");
      this.#pose({ process, label: name ? `${pid} (${name})` : `${pid}`, signal: SIGNALS[0] });
    });
  }

  #pose(question: Question): void {
    this.#question = question;
    this.#view.prompt = { kind: "question", signal: question.signal, process: question.label };
  }

  /** Only "y" sends the signal. Any key that means nothing else is a no. */
  #answer(key: string, question: Question): void {
    const { process, label, signal } = question;
    const step = { Left: -1, Up: -1, Right: 1, Down: 1 }[key];
    if (step !== undefined) {
      const offered = SIGNALS.filter((name) => name in processBackend().signals);
      const next = offered.at((offered.indexOf(signal) + step) % offered.length)!;
      return this.#pose({ ...question, signal: next });
    }
    this.#question = undefined;
    this.#view.prompt = null;
    if (key !== "y" && key !== "Y") return;
    this.#reportingErrors(() => {
      process.sendSignal(signal);
      this.#tell(`Sent ${signal} to ${label}`, false);
    });
  }

  #reportingErrors(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof HostpulseError)) throw error;
      this.#tell(error.message, true);
    }
  }

  /** The notice stays until the next key. */
  #tell(text: string, failed: boolean): void {
    this.#view.prompt = { kind: "notice", text, failed };
  }
}
