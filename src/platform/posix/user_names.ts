import { addressOf, allocate, readMemory } from "../../ffi/library.ts";
import { Struct } from "../../ffi/struct.ts";
import { decode, decodeCString } from "../../ffi/text.ts";
import { Failure } from "./errno.ts";
import type { Posix } from "./layouts.ts";

const FIRST_ENTRY_SIZE = 2048;
const LARGEST_ENTRY_SIZE = 1 << 24;
/** LOGIN_NAME_MAX on Linux, which has the largest. */
const LONGEST_NAME = 256;

/** An NSS module may point to memory of its own instead of copying the name into `strings`. */
function nameAt(address: bigint, strings: Uint8Array): string {
  const offset = Number(address - addressOf(strings));
  if (offset >= 0 && offset < strings.length) return decodeCString(strings, offset);
  // The bytes after the NUL may be unmapped, so this reads one at a time.
  const bytes: number[] = [];
  while (address !== 0n && bytes.length < LONGEST_NAME) {
    const [byte] = readMemory(address + BigInt(bytes.length), 1);
    if (byte === 0) break;
    bytes.push(byte);
  }
  return decode(Uint8Array.from(bytes));
}

/** The name in the system's user database, or the UID as text where that has no entry. */
export function userName({ abi, libc }: Posix, uid: number): string {
  const passwd = new Struct(abi.structs.passwd);
  const found = allocate(8);
  for (let size = FIRST_ENTRY_SIZE; size <= LARGEST_ENTRY_SIZE; size *= 4) {
    const strings = allocate(size);
    const errno = libc().symbols.getpwuid_r(uid, passwd.bytes, strings, size, found);
    if (errno === 0) {
      const hasEntry = found.some((byte) => byte !== 0);
      return hasEntry && nameAt(passwd.bigint("name"), strings) || String(uid);
    }
    const failure = new Failure(abi, errno, "getpwuid_r");
    if (failure.isExhaustion) throw failure.error();
    // Systems differ in the errno that they give for "no such user" (getpwuid_r(3), NOTES).
    if (failure.code !== "ERANGE") break;
  }
  return String(uid);
}
