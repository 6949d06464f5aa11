import { writeError } from "../../runtime/console.ts";
import { type ProcessRow, processTable } from "../../process/mod.ts";
import { socketsOnPort } from "../../system/network.ts";
import type { Connection } from "../../types/network.ts";
import { parseFlags } from "../flags.ts";
import { commandCell } from "./common/process_cells.ts";
import { endpoint, protocol } from "./common/sockets.ts";
import { printJson } from "../text/json.ts";
import { span, type Text } from "../text/line.ts";
import { BLANK, printLines } from "../text/page.ts";
import { table, textColumns } from "../text/table.ts";
import { parsePort } from "./common/words.ts";

export const HELP = `Usage: hostpulse port N [--json]

Prints the processes that listen on TCP port N or are bound to UDP port N.
Exits with 1 if nobody has the port.

Options:
  --json   print JSON
`;

const FIELDS = ["name", "username", "cmdline"] as const;

interface PortReport {
  port: number;
  processes: (ProcessRow<typeof FIELDS[number]> & { connections: Connection[] })[];
  /** Sockets whose holder the caller cannot see. */
  hidden: Connection[];
}

function readPort(port: number): PortReport {
  const sockets = socketsOnPort(port);
  const heldBy = (pid: number | null): Connection[] => sockets.filter((each) => each.pid === pid);
  const pids = sockets.flatMap(({ pid }) => pid ?? []);
  const processes = processTable(FIELDS, { pids })
    .map((row) => ({ ...row, connections: heldBy(row.pid) }));
  return { port, processes, hidden: heldBy(null) };
}

function portLines({ port, processes, hidden }: PortReport): Text[] {
  const address = (socket: Connection): Text => [protocol(socket), " ", endpoint(socket.local)];
  const rows = processes.flatMap((row) =>
    row.connections.map((socket) => [
      String(row.pid),
      row.name ?? BLANK,
      row.username ?? BLANK,
      address(socket),
      commandCell(row),
    ])
  );
  const unknown = hidden.map((socket) => [BLANK, span("hidden", "yellow"), BLANK, address(socket)]);
  const columns = textColumns("NAME", "USER", "SOCKET", "COMMAND");
  const lines = table([{ title: "PID", right: true }, ...columns], [...rows, ...unknown]);
  if (hidden.length === 0) return lines;
  return [
    ...lines,
    "",
    `Port ${port} is in use by an owner that is hidden from this user: another`,
    "user's process, one outside this container, or the kernel itself.",
  ];
}

export function run(args: string[]): number {
  const { flags, words } = parseFlags(args, { switches: ["json"], maxWords: 1 });
  const report = readPort(parsePort(words[0]));
  const taken = report.processes.length + report.hidden.length > 0;
  if (flags.json) printJson(report);
  else if (taken) printLines(portLines(report));
  else writeError(`hostpulse: nobody has port ${report.port}\n`);
  return taken ? 0 : 1;
}
