// What the tests that run on Windows share: the C subject, the C witness and altered backends.

import { assert } from "@std/assert";
import { once } from "node:events";
import fs from "node:fs";
import type { Server, Socket } from "node:net";
import { join } from "node:path";
import process from "node:process";
import { Process } from "../../../../mod.ts";
import { lazyLibrary } from "../../../../src/ffi/library.ts";
import { Struct } from "../../../../src/ffi/struct.ts";
import type { Bound, LibrarySpec, SymbolTable } from "../../../../src/ffi/symbols.ts";
import { useBackend } from "../../../../src/platform/select.ts";
import { windowsBackend } from "../../../../src/platform/windows/backend.ts";
import { C } from "../../../../src/platform/windows/constants.ts";
import type { WindowsOptions } from "../../../../src/platform/windows/context.ts";
import { STRUCTS } from "../../../../src/platform/windows/layouts.ts";
import type { NTDLL } from "../../../../src/platform/windows/symbols.ts";
import { encodeWideString } from "../../../../src/platform/windows/wide.ts";
import { until, withFolder } from "../../../support/children.ts";

export const program = (name: string) => join(process.env.WINDOWS_PROGRAMS!, name);

export const witness = lazyLibrary({
  names: [program("witness.dll")],
  symbols: {
    split_line: { parameters: ["buffer", "buffer"], result: "i32" },
    count_own_handles: { parameters: [], result: "i32" },
    list_pids: { parameters: ["buffer"], result: "i32" },
    created_at: { parameters: ["usize"], result: "f64" },
    working_set: { parameters: ["usize"], result: "f64" },
    affinity_of: { parameters: ["usize"], result: "u32" },
    snapshot_handles: { parameters: ["u32", "buffer", "buffer"], result: "u32" },
    is_socket: { parameters: ["usize"], result: "i32" },
    thread_may_debug: { parameters: [], result: "i32" },
    process_may_debug: { parameters: [], result: "i32" },
    blocking_probe: { parameters: [], result: "usize" },
    summarize_heap: { parameters: ["usize", "u32", "buffer"], result: "i32" },
    take_from_heap: { parameters: ["usize"], result: "usize" },
    return_to_heap: { parameters: ["usize"], result: "void" },
    start: { parameters: ["buffer"], result: "usize" },
    start_with_pid: { parameters: ["buffer", "u32"], result: "usize" },
  },
})().symbols;

export const win32 = lazyLibrary({
  names: ["kernel32.dll"],
  symbols: {
    OpenProcess: { parameters: ["u32", "i32", "u32"], result: "usize" },
    GetProcessId: { parameters: ["usize"], result: "u32" },
    GetPriorityClass: { parameters: ["usize"], result: "u32" },
    TerminateProcess: { parameters: ["usize", "u32"], result: "i32" },
    WaitForSingleObject: { parameters: ["usize", "u32"], result: "u32" },
    CloseHandle: { parameters: ["usize"], result: "i32" },
  },
})().symbols;

/** Wine knows a socket's owner only once that process has used it, and an option counts as use. */
export async function listening(server: Server) {
  await once(server, "listening");
  (server as unknown as { _handle: Socket })._handle.setNoDelay(true);
}

export function hasEnded(handle: bigint) {
  return win32.WaitForSingleObject(handle, 0) === 0;
}

/** Gives the error if that many calls leave more handles open than there were before. */
async function growthOver(what: string, act: () => unknown, rounds: number) {
  const before = witness.count_own_handles();
  assert(before > 0);
  for (let round = 0; round < rounds; round++) await act();
  // A wait's handles are closed once its thread has returned.
  const isLevel = () => witness.count_own_handles() <= before;
  return await until(`${what} has closed its handles`, isLevel, 5000).catch((error) => error);
}

/** Asserts that `act` leaves no handle open. */
export async function assertLevel(what: string, act: () => unknown, rounds = 10) {
  // The first call may load a library or start a thread.
  await act();
  // The runtime opens a handle of its own now and then, whereas a leak shows in every batch.
  let failure: Error | undefined;
  for (let batch = 0; batch < 3; batch++) {
    failure = await growthOver(what, act, rounds);
    if (!failure) return;
  }
  throw failure;
}

export interface Started {
  pid: number;
  process: Process;
  handle: bigint;
  /** Closes our handle. */
  release(): void;
  /** Ends it and closes our handle, after which its PID is free. */
  discard(): void;
}

export interface Stage {
  folder: string;
  /** Starts c/subject.c with the rest of a command line, and waits until it is ready. */
  start(rest: string, options?: { exe?: string; pid?: number }): Promise<Started>;
  /** The PIDs of all that have become ready, descendants too. */
  ready(): number[];
  /** Lets those in the mode "exit" do so. */
  go(): void;
}

/** Runs `use`, and then ends whatever it started. */
export function withStage(use: (stage: Stage) => unknown) {
  return withFolder(async (folder) => {
    const handles = new Set<bigint>();
    const release = (handle: bigint) => handles.delete(handle) && win32.CloseHandle(handle);
    const discard = (handle: bigint) => {
      win32.TerminateProcess(handle, 9);
      win32.WaitForSingleObject(handle, 60_000);
      release(handle);
    };
    const ready = () => fs.readdirSync(folder).map(Number).filter(Number.isInteger);
    const start: Stage["start"] = async (rest, { exe = program("subject.exe"), pid } = {}) => {
      const line = encodeWideString(`"${exe}" "${folder}" ${rest}`);
      if (pid) fs.rmSync(join(folder, String(pid)), { force: true });
      const handle = pid ? witness.start_with_pid(line, pid) : witness.start(line);
      assert(handle, `could not start ${exe}`);
      handles.add(handle);
      const id = win32.GetProcessId(handle);
      await until("the subject is ready", () => ready().includes(id), 120_000);
      return {
        pid: id,
        process: new Process(id),
        handle,
        release: () => release(handle),
        discard: () => discard(handle),
      };
    };
    try {
      await use({ folder, start, ready, go: () => fs.writeFileSync(join(folder, "go"), "") });
    } finally {
      handles.forEach(discard);
    }
  });
}

/** The real library, with some of its functions replaced. */
export function altered<T extends SymbolTable>(
  spec: LibrarySpec<T>,
  replace: (real: Bound<T>) => Partial<Bound<T>>,
) {
  const real = lazyLibrary(spec)();
  const library = { ...real, symbols: { ...real.symbols, ...replace(real.symbols) } };
  return () => library;
}

/** Wine does not say which device serves a file, so this answers in its place. */
export function namingDevices(
  real: Bound<typeof NTDLL.symbols>,
  deviceOf: (file: bigint) => string,
): Partial<typeof real> {
  return {
    NtQueryInformationFile(file, io, reply, size, kind) {
      if (kind !== C.FileVolumeNameInformation) {
        return real.NtQueryInformationFile(file, io, reply, size, kind);
      }
      const name = encodeWideString(deviceOf(BigInt(file)));
      new Struct(STRUCTS.volumeName, reply!).set("length", name.length - 2);
      reply!.set(name, STRUCTS.volumeName.fields.name.offset);
      return C.STATUS_SUCCESS;
    },
  };
}

/** A C stand-in. A function that it lacks is null, so that no call reaches a real process. */
export function standIn<T extends SymbolTable>(dll: string, { symbols }: LibrarySpec<T>) {
  const entries = Object.entries(symbols)
    .map(([name, symbol]) => [name, { ...symbol, name: `big_${name}`, optional: true }]);
  return lazyLibrary<T>({ names: [program(dll)], symbols: Object.fromEntries(entries) });
}

export async function withLibraries(libraries: Omit<WindowsOptions, "arch">, use: () => unknown) {
  const restore = useBackend(windowsBackend({ arch: "x64", ...libraries }));
  try {
    await use();
  } finally {
    restore();
  }
}
