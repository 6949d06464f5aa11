// Files of /proc that stay open, so that one system call tells whether their text has changed.
// Such a descriptor stays with its task, not with the PID: it fails once the task has been reaped.

import { allocate } from "../../../ffi/library.ts";
import { Struct } from "../../../ffi/struct.ts";
import { failed } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";

/** More than `stat`, the longest of these files, can take. */
const BUFFER_SIZE = 2048;

/** The program keeps the upper half of its limit, but at least 1,024 descriptors and at most 4,096. */
function leftFree(limit: number): number {
  return Math.min(Math.max(limit / 2, 1024), 4096);
}

/** Each kept file also holds a page of the kernel's memory. */
const MOST_KEPT = 32_768;

export interface KeptFile {
  /** Its descriptor, or the path to open each time where there was no room to keep one. */
  readonly source: number | string;
  /** Its text at the last read, four bytes to a word and padded with zeros. */
  words: Int32Array;
}

export type Comparison = "same" | "changed" | "gone";

const NEVER_READ = new Int32Array(0);

export class KeptFiles {
  readonly #linux: Linux;
  readonly #bytes = allocate(BUFFER_SIZE + 4);
  readonly #words = new Int32Array(this.#bytes.buffer);
  readonly #size = BigInt(BUFFER_SIZE);
  /**
   * Only descriptors below this are kept. The kernel hands out the lowest free one, so the bound
   * also holds for all monitors and Workers together.
   */
  #ceiling = 0;
  #isFull = false;

  constructor(linux: Linux) {
    this.#linux = linux;
  }

  /** Whether `open` has run out of room since the last `checkLimit`. */
  get isFull(): boolean {
    return this.#isFull;
  }

  /** Looks at RLIMIT_NOFILE again. False if it has changed, so that the files must be opened anew. */
  checkLimit(): boolean {
    const { abi, libc } = this.#linux;
    const limits = new Struct(abi.structs.rlimit);
    libc().symbols.getrlimit(abi.limitIds.RLIMIT_NOFILE, limits.bytes);
    const limit = limits.number("soft");
    const before = this.#ceiling;
    this.#ceiling = Math.max(0, Math.min(limit - leftFree(limit), MOST_KEPT));
    this.#isFull = false;
    return this.#ceiling === before;
  }

  /** All of these files, each read once. None if one cannot be read, or there is no room. */
  open(paths: readonly string[]): KeptFile[] {
    const kept: KeptFile[] = [];
    for (const path of paths) {
      const fd = this.#linux.files.open(path);
      if (failed(fd)) {
        this.#isFull = fd.isExhaustion;
        break;
      }
      const file = { source: fd, words: NEVER_READ };
      kept.push(file);
      this.#isFull = fd >= this.#ceiling;
      if (this.#isFull || this.compare(file) === "gone") break;
      if (kept.length === paths.length) return kept;
    }
    this.close(kept);
    return [];
  }

  /** Like `open`, but holds no descriptor, so that each comparison takes three system calls. */
  follow(paths: readonly string[]): KeptFile[] {
    const files = paths.map((path) => ({ source: path, words: NEVER_READ }));
    return files.every((file) => this.compare(file) !== "gone") ? files : [];
  }

  close(files: readonly KeptFile[]): void {
    for (const { source } of files) if (typeof source === "number") this.#linux.files.close(source);
  }

  /** The length of the text, or -1. */
  #read(source: number | string): number {
    const { files, libc } = this.#linux;
    const fd = typeof source === "number" ? source : files.open(source);
    if (failed(fd)) return -1;
    const length = libc().symbols.pread(fd, this.#bytes, this.#size, 0n);
    if (fd !== source) files.close(fd);
    return length;
  }

  /** Reads the file again, and keeps its text for the next comparison. */
  compare(file: KeptFile): Comparison {
    const bytes = this.#bytes;
    const length = this.#read(file.source);
    if (length <= 0) return "gone";
    bytes[length] = bytes[length + 1] = bytes[length + 2] = 0;
    const count = (length + 3) >> 2;
    const now = this.#words;
    const before = file.words;
    let matching = 0;
    if (count === before.length) {
      while (matching < count && now[matching] === before[matching]) matching++;
    }
    if (matching === count) return "same";
    file.words = now.slice(0, count);
    return "changed";
  }
}
