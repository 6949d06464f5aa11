// Getting from a remembered identity to the process itself, and never to a newcomer.

import { checkInteger } from "../arguments.ts";
import { AccessDenied, NoSuchProcess, ZombieProcess } from "../errors.ts";
import { isExhaustion } from "../platform/common/exhaustion.ts";
import {
  type Identity,
  type ProcessCalls,
  sameStart,
  type Subject,
} from "../platform/interface/process.ts";
import { processBackend, unsupported } from "../platform/select.ts";

export const MAX_PID = 2 ** 31 - 1;

/** Whether an integer fits the kernel's type for a PID. Throws for what is no integer. */
export function couldBePid(pid: unknown): boolean {
  const integer = checkInteger("pid", pid, -Infinity, Infinity);
  return integer >= 0 && integer <= MAX_PID;
}

export function identityOf({ pid, stamp, zombie }: Identity): Identity {
  return { pid, stamp, zombie };
}

export function sameProcess(a: Identity, b: Identity): boolean {
  return a.pid === b.pid && sameStart(a, b, processBackend().stampSlack);
}

export function isGone(error: unknown): boolean {
  return error instanceof NoSuchProcess && !(error instanceof ZombieProcess);
}

/** The caller closes the subject. */
export function openSubject(identity: Identity): Subject {
  const subject = processBackend().open(identity.pid);
  if (sameProcess(subject, identity) && (subject.zombie || !identity.zombie)) return subject;
  subject.close();
  throw new NoSuchProcess(identity.pid, "has exited, and another process now has its PID");
}

export function withSubject<T>(identity: Identity, use: (subject: Subject) => T): T {
  const subject = openSubject(identity);
  try {
    return use(subject);
  } finally {
    subject.close();
  }
}

/** Like withSubject, but undefined if the process is gone. */
export function ifPresent<T>(identity: Identity, use: (subject: Subject) => T): T | undefined {
  try {
    return withSubject(identity, use);
  } catch (error) {
    if (!isGone(error)) throw error;
  }
}

export function exists(identity: Identity): boolean {
  return ifPresent(identity, () => true) ?? false;
}

/** Whether it is a zombie. On Windows a process that has exited cannot be opened at all. */
export function hasExited(subject: Subject): boolean {
  return subject.zombie ?? processBackend().tree?.isZombie?.(subject) ?? false;
}

/** Whether it is a zombie or gone. False where the caller cannot look. */
export function isKnownToHaveExited(identity: Identity): boolean {
  try {
    return ifPresent(identity, hasExited) ?? true;
  } catch (error) {
    if (error instanceof AccessDenied || isExhaustion(error)) return false;
    throw error;
  }
}

/** Whichever process has the PID now. */
export function identify(pid: number): Identity {
  const subject = processBackend().open(pid);
  subject.close();
  return identityOf(subject);
}

type Calls = ProcessCalls<Subject>;

export function processCall<K extends keyof Calls>(name: K): Calls[K] {
  return processBackend().calls[name] as Calls[K] | undefined ?? unsupported(`Process.${name}`);
}

/** A set of processes, or a value for each, that tells a PID's successive owners apart. */
export class IdentityMap<V> {
  readonly #byPid = new Map<number, [Identity, V][]>();
  readonly #values: V[] = [];

  get(identity: Identity): V | undefined {
    return this.#byPid.get(identity.pid)?.find(([known]) => sameProcess(known, identity))?.[1];
  }

  /** False, and no change, if the process is already here. */
  add(identity: Identity, value: V): boolean {
    const owners = this.#byPid.get(identity.pid);
    if (owners?.some(([known]) => sameProcess(known, identity))) return false;
    if (owners) owners.push([identity, value]);
    else this.#byPid.set(identity.pid, [[identity, value]]);
    this.#values.push(value);
    return true;
  }

  /** A copy, in the order of adding. */
  values(): V[] {
    return this.#values.slice();
  }
}
