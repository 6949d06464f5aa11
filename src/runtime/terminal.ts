// The terminal as a full-screen program needs it. Nothing here needs a permission.

import { builtin, deno, os } from "./host.ts";

export interface TerminalSize {
  columns: number;
  rows: number;
}

export interface TerminalListener {
  /** Keys as the terminal sends them; several may come at once. */
  input(text: string): void;
  resized(): void;
  /** A signal asked the program to end, or the terminal went away, which counts as SIGHUP. */
  ended(signal: number): void;
}

interface DenoTerminal {
  consoleSize(): TerminalSize;
  addSignalListener(signal: string, handler: () => void): void;
  removeSignalListener(signal: string, handler: () => void): void;
  stdin: {
    isTerminal(): boolean;
    setRaw(raw: boolean): void;
    read(bytes: Uint8Array): Promise<number | null>;
    close(): void;
  };
}

interface Emitter {
  on(event: string, handler: (text: string) => void): void;
  off(event: string, handler: (text: string) => void): void;
}

interface NodeTerminal extends Emitter {
  stdin: Emitter & {
    setRawMode(raw: boolean): void;
    setEncoding(name: string): void;
    pause(): void;
  };
  stdout: Emitter & Partial<TerminalSize>;
}

type Undo = () => void;

const denoTerminal = deno as unknown as DenoTerminal | undefined;

function node(): NodeTerminal {
  return builtin("node:process");
}

/** The signals that ask a program to end. Every Unix gives these four the same numbers. */
const ENDING_SIGNALS = os === "win32"
  ? { SIGINT: 2, SIGBREAK: 21 }
  : { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 };

const HANGUP = 1;

/** Deno gets no event for a resize on Windows, so there the size is polled this often. */
const RESIZE_POLL_MS = 200;

/** The size of standard output's terminal, or 80 by 24 if it reports none, as a serial line does. */
export function terminalSize(): TerminalSize {
  const { columns, rows } = denoTerminal ? denoTerminal.consoleSize() : node().stdout;
  return { columns: columns || 80, rows: rows || 24 };
}

export function inputIsTerminal(): boolean {
  if (denoTerminal) return denoTerminal.stdin.isTerminal();
  return builtin<{ isatty(fd: number): boolean }>("node:tty").isatty(0);
}

function subscribe(emitter: Emitter, event: string, handler: (text: string) => void): Undo {
  emitter.on(event, handler);
  return () => emitter.off(event, handler);
}

function onSignal(signal: string, handler: () => void): Undo {
  if (!denoTerminal) return subscribe(node(), signal, handler);
  denoTerminal.addSignalListener(signal, handler);
  return () => denoTerminal.removeSignalListener(signal, handler);
}

function onResize(handler: () => void): Undo {
  if (!denoTerminal) return subscribe(node().stdout, "resize", handler);
  if (os !== "win32") return onSignal("SIGWINCH", handler);
  let known = JSON.stringify(terminalSize());
  const timer = setInterval(() => {
    const before = known;
    known = JSON.stringify(terminalSize());
    if (known !== before) handler();
  }, RESIZE_POLL_MS);
  return () => clearInterval(timer);
}

function onDenoKeys({ stdin }: DenoTerminal, listener: TerminalListener): Undo {
  let wanted = true;
  async function pump(): Promise<void> {
    const decoder = new TextDecoder();
    const buffer = new Uint8Array(256);
    while (wanted) {
      const size = await stdin.read(buffer).catch(() => null);
      if (!wanted) return;
      if (size === null) return listener.ended(HANGUP);
      listener.input(decoder.decode(buffer.subarray(0, size), { stream: true }));
    }
  }
  stdin.setRaw(true);
  pump();
  return () => {
    wanted = false;
    try {
      stdin.setRaw(false);
    } finally {
      // Nothing else ends a read that is under way, and it would keep the program alive.
      stdin.close();
    }
  };
}

function onNodeKeys({ stdin, stdout }: NodeTerminal, listener: TerminalListener): Undo {
  // These listeners are never removed. Restoring a terminal that has gone raises an error event too,
  // which would be fatal without one.
  const hangUp = (): void => listener.ended(HANGUP);
  stdin.on("end", hangUp);
  stdin.on("error", hangUp);
  stdout.on("error", hangUp);
  stdin.setRawMode(true);
  stdin.setEncoding("utf8");
  const unsubscribe = subscribe(stdin, "data", listener.input);
  return () => {
    unsubscribe();
    stdin.pause();
    stdin.setRawMode(false);
  };
}

/**
 * Puts the terminal into raw mode and reports keys, resizes and the signals that end a program.
 * Returns the function that undoes all of it, which never throws and leaves nothing pending.
 */
export function captureTerminal(listener: TerminalListener): () => void {
  const undos: Undo[] = [];
  function release(): void {
    for (const undo of undos.splice(0).reverse()) {
      try {
        undo();
      } catch {
        // The terminal has gone, and with it what there was to restore.
      }
    }
  }
  try {
    for (const [name, number] of Object.entries(ENDING_SIGNALS)) {
      undos.push(onSignal(name, () => listener.ended(number)));
    }
    undos.push(onResize(listener.resized));
    undos.push(denoTerminal ? onDenoKeys(denoTerminal, listener) : onNodeKeys(node(), listener));
  } catch (error) {
    release();
    throw error;
  }
  return release;
}
