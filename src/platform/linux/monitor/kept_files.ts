// Files of /proc that stay open, so that one system call tells whether their text has changed.
// Such a descriptor stays with its task, not with the PID: it fails once the task has been reaped.

import { allocate } from "../../../ffi/library.ts";
import { Struct } from "../../../ffi/struct.ts";
import { failed } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";

/** More than `stat`, the longest of these files, can take. */
const BUFFER_SIZE = 2048;

/** The program keeps the upper half of its limit, and never fewer descriptors than this. */
const LEAST_LEFT_FREE = 1024;

/** Each kept file also holds a page of the kernel's memory. */
const MOST_KEPT = 32_768;

export interface KeptFile {
  readonly fd: number;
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

  /** Looks at RLIMIT_NOFILE again. False if it has been lowered, so that files must be given up. */
  checkLimit(): boolean {
    const { abi, libc } = this.#linux;
    const limits = new Struct(abi.structs.rlimit);
    libc().symbols.getrlimit(abi.limitIds.RLIMIT_NOFILE, limits.bytes);
    const limit = limits.number("soft");
    const before = this.#ceiling;
    this.#ceiling = Math.max(0, Math.min(limit / 2, limit - LEAST_LEFT_FREE, MOST_KEPT));
    this.#isFull = false;
    return this.#ceiling >= before;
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
      const file = { fd, words: NEVER_READ };
      kept.push(file);
      this.#isFull = fd >= this.#ceiling;
      if (this.#isFull || this.compare(file) === "gone") break;
      if (kept.length === paths.length) return kept;
    }
    this.close(kept);
    return [];
  }

  close(files: readonly KeptFile[]): void {
    for (const { fd } of files) this.#linux.files.close(fd);
  }

  /** Reads the file again, and keeps its text for the next comparison. */
  compare(file: KeptFile): Comparison {
    const bytes = this.#bytes;
    const length = this.#linux.libc().symbols.pread(file.fd, bytes, this.#size, 0n);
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
