// Members that are stopped: by the caller's own signal, by someone else, or as a last resort.

import { AccessDenied } from "../../errors.ts";
import type { Subject } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import type { ProcessStatus } from "../../types/process.ts";
import { hasExited, processCall } from "../identity.ts";
import { type Member, withMember } from "./member.ts";
import type { Patience } from "./patience.ts";

/** Null where it is withheld, as macOS does for a setuid program that may yet be signalled. */
function statusOf(subject: Subject): ProcessStatus | null {
  try {
    return processCall("status")(subject);
  } catch (error) {
    if (!(error instanceof AccessDenied)) throw error;
    return null;
  }
}

function isAtRest(subject: Subject): boolean {
  if (hasExited(subject)) return true;
  const status = statusOf(subject);
  return status === null ||
    (processBackend().isAtRest?.(subject) ?? (status === "stopped" || status === "tracing-stop"));
}

/**
 * Waits until the members have acted on a SIGSTOP, after which they have no fork under way. A
 * namespace's init never stops, nor does a process that is stuck in I/O.
 */
export function awaitStops(members: readonly Member[], patience: Patience): void {
  for (const member of members) {
    while (!patience.isSpent) {
      let atRest = true;
      withMember(member, (subject) => atRest = isAtRest(subject));
      if (atRest) break;
      patience.pause();
    }
  }
}

/** Continues those that have the signal but are stopped, so that they can act on it. */
export function continueStopped(members: readonly Member[]): void {
  const { SIGCONT } = processBackend().signals;
  for (const member of members.filter(({ state }) => state === "signalled")) {
    withMember(member, (subject) => {
      if (statusOf(subject) === "stopped") processCall("sendSignal")(subject, SIGCONT);
    });
  }
}
