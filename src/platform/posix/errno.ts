// The one place where an errno becomes an error class.

import { AccessDenied, type HostpulseError, NoSuchProcess, SystemCallError } from "../../errors.ts";
import { isExhaustionCode } from "../common/exhaustion.ts";
import type { Posix, PosixAbi } from "./layouts.ts";

/** What the failed call was about. */
export interface Attempt {
  pid?: number;
  path?: string;
  /** In words, for a refusal: "raising a hard limit". Defaults to the call and its path. */
  action?: string;
}

const EXPLANATIONS: Record<string, string> = {
  EMFILE: "the caller is out of file descriptors; close some, or raise RLIMIT_NOFILE",
  ENFILE: "the system is out of file descriptors",
  ENOMEM: "the caller or the system is out of memory",
  ENOENT: "no such file or directory",
  ENOTDIR: "part of the path is not a directory",
  ENAMETOOLONG: "the path is too long",
  ELOOP: "too many symbolic links",
  EINVAL: "the kernel rejected an argument",
  EIO: "input/output error",
  ENOSYS: "the kernel lacks this call",
};

/** The errno's name, such as "ENOENT". */
function errnoName({ errnos }: PosixAbi, errno: number): string {
  const numbers: Readonly<Record<string, number>> = errnos;
  for (const name in numbers) if (numbers[name] === errno) return name;
  return `errno ${errno}`;
}

export function errnoError(
  abi: PosixAbi,
  errno: number,
  syscall: string,
  { pid, path, action }: Attempt = {},
): HostpulseError {
  const code = errnoName(abi, errno);
  const ofPath = path === undefined ? "" : ` of ${JSON.stringify(path)}`;
  if (code === "ESRCH" && pid !== undefined) return new NoSuchProcess(pid);
  if (code === "EPERM" || code === "EACCES") {
    return new AccessDenied(pid ?? null, action ?? syscall + ofPath, code);
  }
  const detail = [
    ...pid === undefined ? [] : [`process ${pid}`],
    ...path === undefined ? [] : [JSON.stringify(path)],
    EXPLANATIONS[code] ?? "the kernel gave an error",
  ];
  return new SystemCallError(syscall, errno, code, detail.join(": "));
}

/** The error for the call that has just failed. */
export function lastError(posix: Posix, syscall: string, attempt?: Attempt): HostpulseError {
  return errnoError(posix.abi, posix.libc().errno(), syscall, attempt);
}

/**
 * A failed call, given in place of its result. Processes vanish all the time and an exception costs
 * more than a read, so a failure becomes an error only where it has to be thrown.
 */
export class Failure {
  readonly errno: number;
  /** The errno's name, such as "ENOENT". */
  readonly code: string;
  readonly syscall: string;
  readonly #abi: PosixAbi;

  constructor(abi: PosixAbi, errno: number, syscall: string) {
    this.errno = errno;
    this.code = errnoName(abi, errno);
    this.syscall = syscall;
    this.#abi = abi;
  }

  /** Whether the file, or the process that it belongs to, is not there. */
  get isAbsent(): boolean {
    return this.code === "ENOENT" || this.code === "ESRCH";
  }

  get isDenied(): boolean {
    return this.code === "EACCES" || this.code === "EPERM";
  }

  /** Whether the caller has run out of descriptors or memory, which says nothing of the file. */
  get isExhaustion(): boolean {
    return isExhaustionCode(this.code);
  }

  error(attempt?: Attempt): HostpulseError {
    return errnoError(this.#abi, this.errno, this.syscall, attempt);
  }
}

/** The failure of the call that has just returned. */
export function lastFailure({ abi, libc }: Posix, syscall: string): Failure {
  return new Failure(abi, libc().errno(), syscall);
}

export function failed(result: unknown): result is Failure {
  return result instanceof Failure;
}

export function orThrow<T>(result: T | Failure, attempt: Attempt): T {
  if (failed(result)) throw result.error(attempt);
  return result;
}

/** Null for what the kernel lacks or withholds. The caller's own exhaustion is thrown. */
export function orNull<T>(result: T | Failure, attempt: Attempt): T | null {
  if (!failed(result)) return result;
  if (result.isExhaustion) throw result.error(attempt);
  return null;
}
