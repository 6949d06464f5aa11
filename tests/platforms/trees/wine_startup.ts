// Wine 8's server crashes if a process is ended before its first thread has reported in: the thread's
// first message then finds no thread to belong to. Windows has no such moment.

import { Struct } from "../../../src/ffi/struct.ts";
import { C } from "../../../src/platform/windows/constants.ts";
import { STRUCTS } from "../../../src/platform/windows/layouts.ts";
import { NTDLL } from "../../../src/platform/windows/symbols.ts";
import { yieldBriefly } from "../../../src/runtime/host.ts";
import { altered } from "../windows/inside/support.ts";

/** A process whose parent was ended while it started this one may never report in. */
const STARTUP_MS = 10_000;

/** An ntdll for ending processes that are still being started. `before` runs ahead of each end. */
export function patientNtdll(before = () => {}) {
  return altered(NTDLL, (real) => ({
    NtTerminateProcess(handle, code) {
      before();
      const basics = new Struct(STRUCTS.basics);
      const { bytes } = basics;
      for (const deadline = performance.now() + STARTUP_MS; performance.now() < deadline;) {
        real.NtQueryInformationProcess(
          handle,
          C.ProcessBasicInformation,
          bytes,
          bytes.length,
          null,
        );
        if (basics.number("peb") !== 0 || basics.number("exitStatus") !== C.STATUS_PENDING) break;
        yieldBriefly();
      }
      return real.NtTerminateProcess(handle, code);
    },
  }));
}
