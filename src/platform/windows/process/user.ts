import { allocate } from "../../../ffi/library.ts";
import { Struct } from "../../../ffi/struct.ts";
import { C } from "../constants.ts";
import type { Windows } from "../context.ts";
import { STRUCTS } from "../layouts.ts";
import { Cell, closing, offsetIn, opened, queryGrowing } from "../native.ts";
import { decodeWideString } from "../wide.ts";
import type { WindowsSubject } from "./subject.ts";

const ACTION = "reading its user";
/** Account and domain names have at most 256 UTF-16 units. */
const NAME_UNITS = 257;

function userSid(subject: WindowsSubject): Uint8Array {
  const { windows } = subject;
  const { NtOpenProcessToken, NtQueryInformationToken } = windows.ntdll();
  const process = subject.handle(ACTION);
  const token = opened((handle) => NtOpenProcessToken(process, C.TOKEN_QUERY, handle));
  if (typeof token === "number") throw subject.error(token, "NtOpenProcessToken", ACTION);
  const { status, bytes } = closing(
    windows,
    token,
    () => queryGrowing(128, (...output) => NtQueryInformationToken(token, C.TokenUser, ...output)),
  );
  subject.check(status, "NtQueryInformationToken", ACTION);
  return bytes.subarray(offsetIn(bytes, new Struct(STRUCTS.tokenUser, bytes).bigint("sid")));
}

/** Writes a SID as in "S-1-5-18". */
function formatSid(bytes: Uint8Array): string {
  const sid = new Struct({ ...STRUCTS.sid, size: bytes.length }, bytes);
  const authority = sid.raw("authority").reduce((value, byte) => value * 256 + byte, 0);
  const parts = Array.from({ length: sid.number("count") }, (_, at) => sid.number("parts", at));
  return ["S", sid.number("revision"), authority, ...parts].join("-");
}

/** Gives "DOMAIN\name", or null for a deleted account, or if its domain cannot be reached. */
function accountName(windows: Windows, sid: Uint8Array): string | null {
  const name = allocate(2 * NAME_UNITS);
  const domain = allocate(2 * NAME_UNITS);
  const room = (): Uint8Array => new Cell().set(NAME_UNITS).bytes;
  const found = windows.advapi32()
    .LookupAccountSidW(null, sid, name, room(), domain, room(), new Cell().bytes);
  return found ? [domain, name].map(decodeWideString).filter(Boolean).join("\\") : null;
}

export function username(subject: WindowsSubject): string {
  return subject.keep(username, () => {
    const sid = userSid(subject);
    const text = formatSid(sid);
    // A look-up may go to a domain controller, so a scan makes one for each account.
    const accounts = subject.scan?.accounts;
    const name = accounts?.get(text) ?? accountName(subject.windows, sid) ?? text;
    accounts?.set(text, name);
    return name;
  });
}
