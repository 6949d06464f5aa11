// The command line, the working directory and the environment, which live in the process's memory.

import { AccessDenied } from "../../../errors.ts";
import { allocate } from "../../../ffi/library.ts";
import { type Layout, Struct, WIDTHS } from "../../../ffi/struct.ts";
import { C } from "../constants.ts";
import { STRUCTS } from "../layouts.ts";
import { Cell, stringIn } from "../native.ts";
import { failed, isUnknownRequest } from "../status.ts";
import { decodeWide } from "../wide.ts";
import { splitCommandLine } from "./command_line.ts";
import { isKernel, type WindowsSubject } from "./subject.ts";

const ACTION = "reading its memory";
/** The smallest page: a read that stays within one succeeds or fails as a whole. */
const PAGE = 4096;
/** A process can overwrite its own environment, so the block may have no end. */
const LARGEST_ENVIRONMENT = 2 ** 26;
/** How often to start over while the process keeps moving its environment. */
const ATTEMPTS = 5;

/** The layouts of a 64-bit or a 32-bit program. */
interface Model {
  readonly peb: Layout<"parameters">;
  readonly parameters: Layout<"cwd" | "commandLine" | "environment">;
  readonly string: Layout<"length" | "address">;
}

const NATIVE: Model = STRUCTS;
const WOW64: Model = {
  peb: STRUCTS.peb32,
  parameters: STRUCTS.parameters32,
  string: STRUCTS.string32,
};

function readBytes(subject: WindowsSubject, address: number, length: number): Uint8Array {
  const bytes = allocate(length);
  if (length === 0) return bytes;
  const handle = subject.handle(ACTION, C.PROCESS_VM_READ);
  const status = subject.windows.ntdll().NtReadVirtualMemory(handle, address, bytes, length, null);
  const unmapped = status === C.STATUS_PARTIAL_COPY || status === C.STATUS_ACCESS_VIOLATION;
  // A process can spoil its own pointers. That counts as a refusal, for which a table gives null.
  subject.check(unmapped ? C.STATUS_ACCESS_DENIED : status, "NtReadVirtualMemory", ACTION);
  return bytes;
}

/** Reads no further than the last field: these records have grown from release to release. */
function readRecord<Key extends string>(
  subject: WindowsSubject,
  address: number,
  layout: Layout<Key>,
): Struct<Key> {
  const ends = Object.values((layout as Layout).fields)
    .map(({ offset, type, count }) => offset + count * WIDTHS[type]);
  return new Struct(layout, readBytes(subject, address, Math.max(...ends)));
}

interface Block {
  readonly model: Model;
  readonly address: number;
}

/** Null for the processes that the kernel makes, which have none. */
function findParameters(subject: WindowsSubject): Block | null {
  if (isKernel(subject.pid)) return null;
  const peb32 = new Cell();
  const status = subject.windows.ntdll().NtQueryInformationProcess(
    subject.handle(ACTION),
    C.ProcessWow64Information,
    peb32.bytes,
    peb32.bytes.length,
    null,
  );
  subject.check(status, "NtQueryInformationProcess", ACTION);
  // A 32-bit program has both kinds of record, and keeps only its own up to date.
  const model = peb32.u64 === 0n ? NATIVE : WOW64;
  const peb = Number(peb32.u64) || subject.basics(ACTION).number("peb");
  if (peb === 0) return null;
  return { model, address: readRecord(subject, peb, model.peb).number("parameters") };
}

function parametersOf(subject: WindowsSubject): Block | null {
  return subject.keep(parametersOf, () => findParameters(subject));
}

function readString(subject: WindowsSubject, key: "cwd" | "commandLine"): string {
  return subject.keep(key, () => {
    const block = parametersOf(subject);
    if (!block) return "";
    const parameters = readRecord(subject, block.address, block.model.parameters);
    const string = new Struct(block.model.string, parameters.raw(key));
    return decodeWide(readBytes(subject, string.number("address"), string.number("length")));
  });
}

function commandLine(subject: WindowsSubject): string {
  if (isKernel(subject.pid)) return "";
  // The kernel reads it for us, also from processes whose memory we may not read.
  const action = "reading its command line";
  const { status, bytes } = subject.reply(C.ProcessCommandLineInformation, action);
  if (!failed(status)) return stringIn(bytes);
  if (status === C.STATUS_NOT_FOUND) return "";
  if (isUnknownRequest(status) || status === C.STATUS_PARTIAL_COPY) {
    return readString(subject, "commandLine");
  }
  throw subject.error(status, "NtQueryInformationProcess", action);
}

export function cmdline(subject: WindowsSubject): string[] {
  return splitCommandLine(commandLine(subject));
}

export function cwd(subject: WindowsSubject): string {
  // Windows keeps a final backslash, which only a drive's root needs.
  return readString(subject, "cwd").replace(/(?<!:)\\$/, "");
}

/** Reads entries that each end in NUL, up to the first empty one. */
function readEnvironment(subject: WindowsSubject, start: number): string[] {
  const decoder = new TextDecoder("utf-16le", { ignoreBOM: true });
  const entries: string[] = [];
  let entry = "";
  for (let at = start; at - start < LARGEST_ENVIRONMENT; at += PAGE - at % PAGE) {
    const text = decoder.decode(readBytes(subject, at, PAGE - at % PAGE), { stream: true });
    const [rest, ...begun] = text.split("\0");
    entry += rest;
    for (const next of begun) {
      if (entry === "") return entries;
      entries.push(entry);
      entry = next;
    }
  }
  throw new AccessDenied(subject.pid, ACTION);
}

export function environ(subject: WindowsSubject): string[] {
  return subject.keep(environ, () => {
    const block = parametersOf(subject);
    if (!block) return [];
    const locate = (): number =>
      readRecord(subject, block.address, block.model.parameters).number("environment");
    // Setting a variable may move the block, and free the one that we are reading.
    for (let attempt = 1;; attempt++) {
      const address = locate();
      const settled = (): boolean => attempt === ATTEMPTS || locate() === address;
      try {
        const entries = address === 0 ? [] : readEnvironment(subject, address);
        if (settled()) return entries;
      } catch (error) {
        if (settled()) throw error;
      }
    }
  });
}
