// A process's memory in depth. The kernel walks its page tables for each of these reads.

import { decode } from "../../../ffi/text.ts";
import type { MemoryDetails, MemoryMap } from "../../../types/process.ts";
import type { ProcessCalls } from "../../interface/process.ts";
import { failed, orNull } from "../../posix/errno.ts";
import { namedCounter, scaled } from "../system/counters.ts";
import { withoutDeletedMark } from "./deleted.ts";
import { statusText } from "./facts.ts";
import { type Mapping, parseSmaps } from "./smaps.ts";
import type { LinuxSubject } from "./subject.ts";

/** The names of the hidden files behind shared anonymous memory, System V's and huge pages. */
const ANONYMOUS_FILE = /^\/(?:dev\/zero|SYSV[\da-f]{8}|anon_hugepage) \(deleted\)$/;

function readMappings(subject: LinuxSubject): Mapping[] {
  const fact = "memory map";
  const file = `${subject.liveThread.prefix}smaps`;
  const bytes = subject.linux.files.read(file, subject.directory);
  const mappings = parseSmaps(failed(bytes) ? subject.fail(bytes, file, fact) : bytes);
  // The file just ends if the process exits while it is read.
  subject.requireAlive(fact);
  // It is read in pieces, so a mapping that grew meanwhile is listed again (proc.rst).
  return mappings.filter(({ end }, index) => end <= (mappings[index + 1]?.start ?? end));
}

/** One entry with the sums, or all mappings before Linux 4.14 and under gVisor. */
function readRollup(subject: LinuxSubject): Mapping[] {
  const file = `${subject.liveThread.prefix}smaps_rollup`;
  const bytes = subject.linux.files.readRecord(file, subject.directory);
  if (failed(bytes) && !bytes.isAbsent) subject.fail(bytes, file, "memory details");
  const rollup = failed(bytes) ? [] : parseSmaps(bytes);
  return rollup.length > 0 ? rollup : readMappings(subject);
}

function memoryDetails(subject: LinuxSubject): Partial<MemoryDetails> {
  // A kernel thread has no address space, and its smaps_rollup answers ESRCH.
  if (subject.isKernelThread) return { footprint: 0, uss: 0, pss: 0, swap: 0 };
  const mappings = readRollup(subject);
  const sum = (key: "uss" | "pss" | "swap" | "swapPss"): number | null =>
    mappings.reduce<number | null>(
      (total, mapping) => mapping[key] === null ? total : (total ?? 0) + mapping[key],
      null,
    );
  const [pss, swap] = [sum("pss"), sum("swap")];
  const status = statusText(subject);
  const size = (key: string): number | null => scaled(namedCounter(status, key), 1024);
  return {
    footprint: pss === null ? null : pss + (sum("swapPss") ?? swap ?? 0),
    uss: sum("uss"),
    pss,
    swap,
    peakRss: size("VmHWM"),
    anonymous: size("RssAnon"),
    file: size("RssFile"),
    shared: size("RssShmem"),
  };
}

function pathOf(subject: LinuxSubject, { name, start, end }: Mapping): string | null {
  if (!name.startsWith("/") || ANONYMOUS_FILE.test(name)) return null;
  if (!name.includes("\\012") && !name.endsWith(")")) return name;
  // smaps writes a newline as \012 and leaves a backslash alone (proc(5)). The link is exact.
  const { linux, pid, directory } = subject;
  const link = `map_files/${start.toString(16)}-${end.toString(16)}`;
  const target = orNull(linux.files.readLink(link, directory), { pid });
  return withoutDeletedMark(
    subject,
    link,
    target ? decode(target) : name.replaceAll("\\012", "\n"),
  );
}

function memoryMaps(subject: LinuxSubject): MemoryMap[] {
  return subject.keep("smaps", () => readMappings(subject)).map((mapping) => {
    const { start, end, permissions, rss, pss, uss, swap } = mapping;
    return { start, end, permissions, path: pathOf(subject, mapping), rss, pss, uss, swap };
  });
}

export const memoryCalls: Partial<ProcessCalls<LinuxSubject>> = {
  memoryDetails: (subject) => subject.keep("memoryDetails", () => memoryDetails(subject)),
  memoryMaps,
};
