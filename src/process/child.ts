// From a runtime's child object to the process, and never to its PID's next owner.

import { checkInteger } from "../arguments.ts";
import type { ExitCode, Identity } from "../platform/interface/process.ts";
import { processBackend } from "../platform/select.ts";
import { type ChildEnd, endOf, saysReaped } from "../runtime/children.ts";
import { ownPid } from "../runtime/host.ts";
import { identityOf, isGone, MAX_PID, processCall } from "./identity.ts";
import { expectExitCode } from "./wait/exit_codes.ts";

/** What Node, Deno, Bun, execa or node-pty return for a program that they started. */
export interface Child {
  /** Undefined if the program failed to start. */
  readonly pid?: number | undefined;
}

/** Each child object is looked up once, so all Processes made from it are equal. */
const identities = new WeakMap<Child, Identity>();

/** No process has this stamp, and `zombie` rules out a living one whose stamp cannot be read. */
function goneIdentity(pid: number): Identity {
  return { pid, stamp: Number.MIN_SAFE_INTEGER, zombie: true };
}

/** A child keeps its PID until it is reaped, so a process with another parent is a newcomer. */
function identifyOwnChild(pid: number): Identity {
  try {
    const subject = processBackend().open(pid);
    try {
      if (processCall("ppid")(subject) === ownPid()) return identityOf(subject);
    } finally {
      subject.close();
    }
  } catch (error) {
    if (!isGone(error)) throw error;
  }
  return goneIdentity(pid);
}

function toExitCode(end: ChildEnd | null): ExitCode {
  if (!end?.signal) return end?.code ?? null;
  const { signals, tree } = processBackend();
  const number = typeof end.signal === "number" ? end.signal : signals[end.signal];
  return tree?.killedExitCode ?? (number === undefined ? null : -number);
}

/** Of a child that has been reaped, an identity that no process has. */
export function identityOfChild(child: Child): Identity {
  const known = identities.get(child);
  if (known) return known;
  if (child.pid === undefined || child.pid === null) {
    throw new TypeError("The child has no pid, so it failed to start; its error event says why");
  }
  const pid = checkInteger("child.pid", child.pid, 1, MAX_PID);
  const identity = saysReaped(child as object) ? goneIdentity(pid) : identifyOwnChild(pid);
  const end = endOf(child as object);
  if (end) expectExitCode(identity, end.then(toExitCode));
  identities.set(child, identity);
  return identity;
}
