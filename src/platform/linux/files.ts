// Reading /proc and /sys through libc, into one buffer that is used again and again.

import { Unsupported } from "../../errors.ts";
import { allocate, type LazyLibrary } from "../../ffi/library.ts";
import { Struct } from "../../ffi/struct.ts";
import { decode, decodeCString, encodeCString } from "../../ffi/text.ts";
import { failed, Failure, orNull, orThrow } from "../posix/errno.ts";
import type { LinuxAbi } from "./layouts.ts";
import type { LinuxSymbols } from "./symbols.ts";

const BUFFER_SIZE = 32 * 1024;
const PATH_SIZE = 256;
const [ZERO, NINE] = [0x30, 0x39];

export type Statx = Struct<keyof LinuxAbi["structs"]["statx"]["fields"]>;

/** The result of reading a file without which `feature` has no answer. */
export function required<T>(result: T | Failure, path: string, feature: string): T {
  if (failed(result) && result.code === "ENOENT") {
    throw new Unsupported(feature, `here: ${path} does not exist`);
  }
  return orThrow(result, { path });
}

/**
 * Each method gives its result or a Failure, unless it says otherwise. A path is relative to the
 * descriptor `directory` where one is given. Bytes that come back are valid until the next call.
 */
export class KernelFiles {
  readonly #abi: LinuxAbi;
  readonly #libc: LazyLibrary<LinuxSymbols>;
  readonly #buffer = allocate(BUFFER_SIZE);
  readonly #bufferSize = BigInt(BUFFER_SIZE);
  readonly #path = allocate(PATH_SIZE);

  constructor(abi: LinuxAbi, libc: LazyLibrary<LinuxSymbols>) {
    this.#abi = abi;
    this.#libc = libc;
  }

  /** A read-only descriptor that is closed on exec. `flags` are further ones of open(2). */
  open(path: string, directory?: number, flags = 0): number | Failure {
    const { AT_FDCWD, O_RDONLY, O_CLOEXEC } = this.#abi.constants;
    const { openat } = this.#libc().symbols;
    const fd = openat(directory ?? AT_FDCWD, this.#encode(path), O_RDONLY | O_CLOEXEC | flags);
    return fd < 0 ? this.#failure("open") : fd;
  }

  openDirectory(path: string, directory?: number): number | Failure {
    return this.open(path, directory, this.#abi.constants.O_DIRECTORY);
  }

  close(fd: number): void {
    this.#libc().symbols.close(fd);
  }

  /** The whole of a file of any length. */
  read(path: string, directory?: number): Uint8Array | Failure {
    return this.#readFile(path, directory, false);
  }

  /**
   * Like `read`, for a file that the kernel writes in one piece, such as `stat`. A short read is
   * then the end of the file, which saves a system call.
   */
  readRecord(path: string, directory?: number): Uint8Array | Failure {
    return this.#readFile(path, directory, true);
  }

  /** The text of a file that `feature` needs. Throws Unsupported if it is absent. */
  text(path: string, feature: string): string {
    return decode(required(this.read(path), path, feature));
  }

  /** The text of a file, or null if this kernel lacks or withholds it. Throws on exhaustion. */
  optionalText(path: string, directory?: number): string | null {
    const bytes = orNull(this.read(path, directory), { path });
    return bytes && decode(bytes);
  }

  /** Like `optionalText`, for a file that `readRecord` can read. */
  optionalRecord(path: string, directory?: number): string | null {
    const bytes = orNull(this.readRecord(path, directory), { path });
    return bytes && decode(bytes);
  }

  readLink(path: string, directory: number = this.#abi.constants.AT_FDCWD): Uint8Array | Failure {
    const { readlinkat } = this.#libc().symbols;
    const length = readlinkat(directory, this.#encode(path), this.#buffer, this.#bufferSize);
    return length < 0 ? this.#failure("readlink") : this.#buffer.subarray(0, length);
  }

  /** Follows links, and takes what is cached rather than ask a file server that may be dead. */
  statx(path: string, directory: number = this.#abi.constants.AT_FDCWD): Statx | Failure {
    const { SYS_statx, AT_STATX_DONT_SYNC, STATX_TYPE, STATX_NLINK, STATX_INO } =
      this.#abi.constants;
    const record = new Struct(this.#abi.structs.statx);
    const { statx } = this.#libc().symbols;
    const name = this.#encode(path);
    const mask = STATX_TYPE | STATX_NLINK | STATX_INO;
    const result = statx(SYS_statx, directory, name, AT_STATX_DONT_SYNC, mask, record.bytes);
    return result < 0 ? this.#failure("statx") : record;
  }

  /** The names in a directory, without "." and "..". */
  list(path: string, directory?: number): string[] | Failure {
    return this.#withDirectory(path, directory, (fd) => {
      const names: string[] = [];
      return this.#eachEntry(fd, (start) => {
        const name = decodeCString(this.#buffer, start);
        if (name !== "." && name !== "..") names.push(name);
      }) ?? names;
    });
  }

  /** Like `list`, but null if this kernel lacks or withholds it. Throws on exhaustion. */
  optionalList(path: string, directory?: number): string[] | null {
    return orNull(this.list(path, directory), { path });
  }

  /** The names in a directory that are numbers: PIDs, threads, descriptors. */
  listNumbers(path: string, directory?: number): number[] | Failure {
    return this.#withDirectory(path, directory, (fd) => this.numbersIn(fd));
  }

  /** Like `listNumbers`, for a directory that has just been opened. */
  numbersIn(fd: number): number[] | Failure {
    const numbers: number[] = [];
    const bytes = this.#buffer;
    return this.#eachEntry(fd, (start) => {
      let value = 0;
      let at = start;
      for (; bytes[at] >= ZERO && bytes[at] <= NINE; at++) value = value * 10 + bytes[at] - ZERO;
      if (bytes[at] === 0) numbers.push(value);
    }) ?? numbers;
  }

  #withDirectory<T>(
    path: string,
    directory: number | undefined,
    use: (fd: number) => T,
  ): T | Failure {
    const fd = this.openDirectory(path, directory);
    if (failed(fd)) return fd;
    try {
      return use(fd);
    } finally {
      this.close(fd);
    }
  }

  /** Tells `visit` where in the buffer each entry's name starts. Null if all were read. */
  #eachEntry(fd: number, visit: (nameStart: number) => void): Failure | null {
    const { getdents64 } = this.#libc().symbols;
    const { length, name } = this.#abi.structs.dirent.fields;
    const call = BigInt(this.#abi.constants.SYS_getdents64);
    const bytes = this.#buffer;
    while (true) {
      const size = getdents64(call, BigInt(fd), bytes, this.#bufferSize);
      if (size <= 0) return size === 0 ? null : this.#failure("getdents64");
      for (let at = 0; at < size;) {
        visit(at + name.offset);
        at += bytes[at + length.offset] | bytes[at + length.offset + 1] << 8;
      }
    }
  }

  #readFile(path: string, directory: number | undefined, isRecord: boolean): Uint8Array | Failure {
    const fd = this.open(path, directory);
    if (typeof fd !== "number") return fd;
    const { read, close } = this.#libc().symbols;
    // A larger buffer serves one read only, so that one huge file does not hold memory for good.
    let bytes = this.#buffer;
    let length = 0;
    try {
      while (true) {
        const count = length === 0
          ? read(fd, bytes, this.#bufferSize)
          : read(fd, bytes.subarray(length), BigInt(bytes.length - length));
        if (count < 0) {
          const failure = this.#failure("read");
          if (failure.code === "EINTR") continue;
          return failure;
        }
        length += count;
        if (count === 0 || (isRecord && length < bytes.length)) return bytes.subarray(0, length);
        if (length === bytes.length) {
          const larger = allocate(length * 4);
          larger.set(bytes);
          bytes = larger;
        }
      }
    } finally {
      close(fd);
    }
  }

  /** Short ASCII paths, which are nearly all, share one buffer. */
  #encode(path: string): Uint8Array {
    if (path.length >= PATH_SIZE) return encodeCString(path);
    for (let at = 0; at < path.length; at++) {
      const code = path.charCodeAt(at);
      if (code >= 0x80) return encodeCString(path);
      this.#path[at] = code;
    }
    this.#path[path.length] = 0;
    return this.#path;
  }

  #failure(syscall: string): Failure {
    return new Failure(this.#abi, this.#libc().errno(), syscall);
  }
}
