// The command line's view of the runtime. Nothing here needs a permission.

import { builtin, deno } from "./host.ts";

interface DenoStream {
  writeSync(bytes: Uint8Array): number;
  isTerminal(): boolean;
}

interface DenoConsole {
  args: string[];
  exitCode: number;
  noColor: boolean;
  stdout: DenoStream;
  stderr: DenoStream;
}

interface NodeConsole {
  argv: string[];
  exitCode?: number;
  env: Record<string, string | undefined>;
  stdout: { write(text: string | Uint8Array): void };
  stderr: { write(text: string | Uint8Array): void };
}

type StreamName = "stdout" | "stderr";

const DESCRIPTORS = { stdout: 1, stderr: 2 };

const denoConsole = deno as unknown as DenoConsole | undefined;

function node(): NodeConsole {
  return builtin("node:process");
}

/** Thrown by `writeOut` once nobody reads any more, as after `hostpulse ps | head -1`. */
export class OutputClosed extends Error {
  override name = "OutputClosed";
}

export function commandLineArguments(): string[] {
  return denoConsole ? denoConsole.args : node().argv.slice(2);
}

export function setExitCode(code: number): void {
  (denoConsole ?? node()).exitCode = code;
}

export function isTerminal(stream: StreamName = "stdout"): boolean {
  if (denoConsole) return denoConsole[stream].isTerminal();
  return builtin<{ isatty(fd: number): boolean }>("node:tty").isatty(DESCRIPTORS[stream]);
}

/** Whether standard output is a terminal, and NO_COLOR is unset or empty. */
export function wantsColor(): boolean {
  return isTerminal() && !(denoConsole ? denoConsole.noColor : node().env.NO_COLOR);
}

/** Writes all of `text` to standard output before it returns. Adds no line end. */
export function writeOut(text: string | Uint8Array): void {
  write("stdout", text);
}

/** The same for standard error. A failure is ignored, since there is nowhere to report it. */
export function writeError(text: string): void {
  try {
    write("stderr", text);
  } catch {
    // The exit code still shows that the command failed.
  }
}

function writeSome(stream: StreamName, bytes: Uint8Array): number {
  if (denoConsole) return denoConsole[stream].writeSync(bytes);
  type Files = { writeSync(fd: number, bytes: Uint8Array): number };
  return builtin<Files>("node:fs").writeSync(DESCRIPTORS[stream], bytes);
}

function write(stream: StreamName, text: string | Uint8Array): void {
  // A Windows console shows Unicode only if it is written through Node's own stream.
  if (!denoConsole && isTerminal(stream)) return void node()[stream].write(text);
  let bytes = typeof text === "string" ? new TextEncoder().encode(text) : text;
  while (bytes.length > 0) {
    try {
      bytes = bytes.subarray(writeSome(stream, bytes));
    } catch (error) {
      const { name, code } = error as { name: string; code?: string };
      // Node reports a closed pipe on Windows as EOF.
      if (name === "BrokenPipe" || code === "EPIPE" || code === "EOF") throw new OutputClosed();
      if (name !== "WouldBlock" && code !== "EAGAIN") throw error;
      // Whoever shares this pipe has made it non-blocking, and it is full.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
