import { Unsupported } from "../../errors.ts";
import { type Field, Struct } from "../../ffi/struct.ts";
import { once } from "../../memo.ts";
import type { ResourceUsage } from "../../types/resource.ts";
import type { HostCalls } from "../interface/host.ts";
import { type ExactLimits, UNLIMITED } from "../interface/limits.ts";
import { lastError } from "./errno.ts";
import type { Posix, PosixAbi } from "./layouts.ts";

type Rlimit = Struct<"soft" | "hard">;

export function decodeLimit(abi: PosixAbi, value: bigint): bigint {
  return value >= abi.constants.RLIM_INFINITY || value < 0n ? UNLIMITED : value;
}

export function encodeLimit(abi: PosixAbi, value: bigint): bigint {
  const { RLIM_INFINITY } = abi.constants;
  if (value === UNLIMITED) return RLIM_INFINITY;
  if (value < RLIM_INFINITY) return value;
  throw new RangeError(`A finite limit must be below ${RLIM_INFINITY} here, not ${value}`);
}

export function decodeLimits(abi: PosixAbi, rlimit: Rlimit): ExactLimits {
  return {
    soft: decodeLimit(abi, rlimit.bigint("soft")),
    hard: decodeLimit(abi, rlimit.bigint("hard")),
  };
}

export function encodeLimits(abi: PosixAbi, { soft, hard }: ExactLimits): Rlimit {
  return new Struct(abi.structs.rlimit)
    .set("soft", encodeLimit(abi, soft))
    .set("hard", encodeLimit(abi, hard));
}

/** Reads a C long. A small one stays an integer, which the engine stores without allocating. */
function readLong(words: Int32Array, { offset }: Field): number {
  const low = words[offset >> 2];
  const high = words[(offset >> 2) + 1];
  return high === 0 && low >= 0 ? low : high * 2 ** 32 + (low >>> 0);
}

/** Microseconds fit in their low word, whatever the width of `tv_usec`. */
function readSeconds(words: Int32Array, seconds: Field, micros: Field): number {
  return readLong(words, seconds) + words[micros.offset >> 2] / 1e6;
}

function decodeUsage(abi: PosixAbi, words: Int32Array): ResourceUsage {
  const { fields } = abi.structs.rusage;
  return {
    utime: readSeconds(words, fields.utime, fields.utimeMicros),
    stime: readSeconds(words, fields.stime, fields.stimeMicros),
    maxrss: readLong(words, fields.maxrss) * abi.maxrssUnit,
    ixrss: readLong(words, fields.ixrss),
    idrss: readLong(words, fields.idrss),
    isrss: readLong(words, fields.isrss),
    minflt: readLong(words, fields.minflt),
    majflt: readLong(words, fields.majflt),
    nswap: readLong(words, fields.nswap),
    inblock: readLong(words, fields.inblock),
    oublock: readLong(words, fields.oublock),
    msgsnd: readLong(words, fields.msgsnd),
    msgrcv: readLong(words, fields.msgrcv),
    nsignals: readLong(words, fields.nsignals),
    nvcsw: readLong(words, fields.nvcsw),
    nivcsw: readLong(words, fields.nivcsw),
  };
}

export function pageSize({ abi, libc }: Posix): number {
  return Number(libc().symbols.sysconf(abi.constants._SC_PAGESIZE));
}

export function resourceCalls(
  posix: Posix,
): Pick<HostCalls, "getrlimit" | "setrlimit" | "getrusage" | "getpagesize"> {
  const { abi, libc } = posix;
  const { RUSAGE_SELF, RUSAGE_CHILDREN, RUSAGE_THREAD, RUSAGE_LWP } = abi.constants;
  const targets = {
    self: RUSAGE_SELF,
    children: RUSAGE_CHILDREN,
    thread: RUSAGE_THREAD ?? RUSAGE_LWP,
  };
  const usage = new Struct(abi.structs.rusage);
  const usageWords = new Int32Array(usage.bytes.buffer);
  return {
    getrlimit(resource) {
      const rlimit = new Struct(abi.structs.rlimit);
      if (libc().symbols.getrlimit(resource, rlimit.bytes) < 0) throw lastError(posix, "getrlimit");
      return decodeLimits(abi, rlimit);
    },
    setrlimit(resource, limits) {
      if (libc().symbols.setrlimit(resource, encodeLimits(abi, limits).bytes) < 0) {
        throw lastError(posix, "setrlimit", { action: "raising a hard limit" });
      }
    },
    getrusage(who) {
      const target = targets[who];
      if (target === undefined) throw new Unsupported(`getrusage("${who}")`);
      if (libc().symbols.getrusage(target, usage.bytes) < 0) throw lastError(posix, "getrusage");
      return decodeUsage(abi, usageWords);
    },
    getpagesize: once(() => pageSize(posix)),
  };
}
