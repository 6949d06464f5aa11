import { checkChoice, checkInteger } from "../arguments.ts";
import { NoSuchProcess } from "../errors.ts";
import { occupiesPort } from "../platform/common/addresses.ts";
import { backend, hostCall } from "../platform/select.ts";
import { Process } from "../process/process.ts";
import { type Connection, CONNECTION_KINDS, type ConnectionKind } from "../types/network.ts";

/** How much earlier than the truth a start time may read: kernels count it in ticks. */
const START_TIME_SLACK_MS = 50;

/**
 * The sockets of the caller's network; by default TCP and UDP. A shared socket appears once for each
 * descriptor that holds it. `pid` and `fd` are null where the holder is hidden from the caller, and
 * where there is none, as in "time-wait".
 *
 * ```ts
 * import { netConnections } from "@hostpulse/hostpulse";
 *
 * for (const { state, local, pid } of netConnections("tcp")) {
 *   if (state === "listen") console.log(local?.address, local?.port, pid);
 * }
 * ```
 */
export function netConnections(kind: ConnectionKind = "inet"): Connection[] {
  checkChoice("kind", kind, CONNECTION_KINDS);
  return hostCall("netConnections")(kind);
}

/** The TCP listeners and bound UDP sockets on a port, also those whose holder is hidden. */
export function socketsOnPort(port: number): Connection[] {
  checkInteger("port", port, 1, 65535);
  return backend().calls.socketsOnPort?.(port) ??
    hostCall("netConnections", "processesOnPort")("inet")
      .filter((socket) => occupiesPort(socket, port));
}

function pidsOnPort(port: number): Set<number> {
  return new Set(socketsOnPort(port).flatMap(({ pid }) => pid ?? []));
}

/**
 * Every process that listens on the TCP port or is bound to the UDP port, on any address of the
 * caller's network, ascending by PID. Holders that are hidden from the caller are left out;
 * {@linkcode netConnections} shows their sockets with a `pid` of null, where the system tells of them.
 *
 * ```ts
 * import { processesOnPort } from "@hostpulse/hostpulse";
 *
 * for (const server of processesOnPort(3000)) console.log(server.pid, server.name());
 * ```
 *
 * @throws {RangeError} Unless `port` is an integer from 1 to 65535.
 */
export function processesOnPort(port: number): Process[] {
  const began = Date.now() - START_TIME_SLACK_MS;
  const holders: Process[] = [];
  let anyYoung = false;
  for (const pid of [...pidsOnPort(port)].sort((a, b) => a - b)) {
    try {
      const holder = new Process(pid);
      const { createTime } = holder.info(["createTime"]);
      anyYoung ||= createTime !== null && createTime.getTime() >= began;
      holders.push(holder);
    } catch (error) {
      if (!(error instanceof NoSuchProcess)) throw error;
    }
  }
  if (!anyYoung) return holders;
  // One that started during the search may only have inherited a holder's PID, and callers kill
  // what this returns.
  const confirmed = pidsOnPort(port);
  return holders.filter(({ pid }) => confirmed.has(pid));
}
