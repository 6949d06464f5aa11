// SIGKILL for all that is left of a tree.

import { isExhaustion } from "../../platform/common/exhaustion.ts";
import type { Subject } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import { ownPid } from "../../runtime/host.ts";
import { processCall } from "../identity.ts";
import { sendToEach } from "./delivery.ts";
import { isEndable, type Member, withMember } from "./member.ts";
import { Patience } from "./patience.ts";
import type { Roster } from "./roster.ts";
import { awaitStops } from "./stops.ts";

/** How long all the stops of one round may take to take hold. */
const STOP_PATIENCE_MS = 200;
/** How often the children of stopped members are listed, and stopped in their turn. */
const STOP_ROUNDS = 8;
const INIT_PID = 1;

function isUnkilled(member: Member): boolean {
  return isEndable(member) && member.state !== "killed";
}

/**
 * A parent is told of its child's stop (wait(2), WUNTRACED). A shell then takes the terminal, su
 * stops itself, and sudo stops its whole group. So the parent must be one that cannot react.
 */
function isSafeToStop({ parent }: Member, subject: Subject): boolean {
  const ppid = processCall("ppid")(subject);
  if (ppid === ownPid() || ppid === INIT_PID) return true;
  return parent !== null && ["stopped", "killed", "gone"].includes(parent.state);
}

function kill(member: Member, subject: Subject): void {
  processCall("sendSignal")(subject, processBackend().signals.SIGKILL);
  member.state = "killed";
}

/** Must work when the caller is out of descriptors. A stopped process keeps its PID. */
function release(member: Member): void {
  try {
    withMember(member, (subject) => kill(member, subject));
  } catch (error) {
    if (!isExhaustion(error)) throw error;
    processBackend().continueByPid?.(member.identity.pid);
  }
}

/**
 * The last resort. Where no tracker follows a member, a child that it forks between the last look
 * and the kill is lost. So it is stopped first, and killed after one more look.
 */
function killOrStop(member: Member, subject: Subject): void {
  if (member.tracked || !isSafeToStop(member, subject)) return kill(member, subject);
  processCall("sendSignal")(subject, processBackend().signals.SIGSTOP);
  member.state = "stopped";
}

/** Sends SIGKILL to every member that has not had it. Whatever fails, it leaves none stopped. */
export function killMembers(roster: Roster): void {
  const patience = new Patience(STOP_PATIENCE_MS);
  const unkilled = (): Member[] => roster.members.filter(isUnkilled);
  const stopped = (): Member[] => roster.members.filter(({ state }) => state === "stopped");
  try {
    for (let round = 0; round < STOP_ROUNDS; round++) {
      const running = unkilled().filter(({ state }) => state !== "stopped");
      if (running.length === 0) break;
      sendToEach(roster, running, killOrStop);
      if (stopped().length === 0) break;
      awaitStops(stopped(), patience);
      roster.look();
    }
    // Children go first: a group that is orphaned with a stopped member is continued (exit(3)).
    stopped().reverse().forEach(release);
    sendToEach(roster, unkilled(), kill);
  } finally {
    stopped().forEach(release);
  }
}
