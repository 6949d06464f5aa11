import { percentOf } from "../../../percent.ts";
import type { Connection, NetIoCounters } from "../../../types/network.ts";
import { formatUptime } from "../../../uptime/mod.ts";
import { explain, type Facts, presenter } from "../common/facts.ts";
import { parseFlags } from "../../flags.ts";
import { socketLines } from "../common/sockets.ts";
import { type Disk, disksToShow } from "./disks.ts";
import { type Figures, readFigures } from "./figures.ts";
import * as hardware from "./hardware.ts";
import { printJson } from "../../text/json.ts";
import { clip, dim, pad, type Text } from "../../text/line.ts";
import { meter, usedOf } from "../../text/meter.ts";
import { BLANK, figures, INDENT, pageWidth, printLines, section } from "../../text/page.ts";
import { grid, numberColumns, table, textColumns } from "../../text/table.ts";
import { bytes, count, counted, duration, frequency, instant } from "../../text/units.ts";

export const HELP = `Usage: hostpulse system [--json]

Prints the state of the machine: CPUs, load, memory, container limits, disks,
network, sensors and users. A section that the machine has nothing for is left
out. Network file systems are listed but never touched.

Options:
  --json   print JSON
`;

const LABEL_WIDTH = "Memory  ".length;

/** Sizes for one page. */
interface Layout {
  room: number;
  bar: number;
}

function cpuLines(facts: Facts<Figures>, { room, bar }: Layout): Text[] {
  const { text, lines } = presenter(facts);
  const rates = new Map(facts.percpuFreq?.map(({ cpu, current }) => [cpu, frequency(current)]));
  const meters = lines("cpuUsage", ({ percent, perCpu }) => {
    const row = (label: string, share: number, note?: Text): Text => [
      pad(label, LABEL_WIDTH),
      meter(share, bar),
      note ? ["  ", note] : "",
    ];
    const { physicalCpuCount: cores } = facts;
    const total = counted(perCpu.length, "CPU") + (cores ? ` on ${counted(cores, "core")}` : "");
    const each = perCpu.map(({ cpu, percent }) => row(`cpu${cpu}`, percent, rates.get(cpu)));
    return [row("All", percent, total), ...grid(each, Number.isFinite(room) ? room : 0)];
  });
  const times = text("cpuTimes", ({ user, system, idle, iowait, steal }) => {
    return figures({ user, system, idle, iowait, steal: steal || null }, duration);
  });
  const events = text("cpuStats", ({ ctxSwitches, interrupts }) => {
    return figures({ "context switches": ctxSwitches, interrupts }, count);
  });
  const load = facts.loadAverage?.map((average) => average.toFixed(2)).join(" ");
  return [
    ...facts.unavailable.cpuUsage === "unsupported" ? [labelLine("All", dim("not known"))] : meters,
    ...load ? [labelLine(dim("Load"), [load, dim(" over 1, 5 and 15 minutes")])] : [],
    labelLine(dim("Time"), times),
    labelLine(dim("Events"), events),
  ];
}

function labelLine(label: Text, body: Text): Text {
  return [pad(label, LABEL_WIDTH), body];
}

function space(usage: { used: number; total: number; percent: number }, bar: number): Text {
  return usage.total === 0 ? dim("none") : [meter(usage.percent, bar), "  ", usedOf(usage)];
}

function memoryLines(facts: Facts<Figures>, { bar }: Layout): Text[] {
  const { text } = presenter(facts);
  const { virtualMemory: memory, swapMemory: swap } = facts;
  const ram = text("virtualMemory", ({ inUse: used, total }) => {
    return space({ used, total, percent: percentOf(used, total) }, bar);
  });
  const lines = [labelLine("RAM", ram)];
  if (memory) {
    const { available, free, cached, buffers } = memory;
    const [wired, compressed] = [memory.wired || null, memory.compressed || null];
    lines.push(
      labelLine("", figures({ available, free, cached, buffers, wired, compressed }, bytes)),
    );
  }
  lines.push(labelLine("Swap", text("swapMemory", (usage) => space(usage, bar))));
  if (swap?.sin || swap?.sout) {
    lines.push(labelLine("", figures({ "swapped in": swap.sin, "swapped out": swap.sout }, bytes)));
  }
  return lines;
}

function containerLines(limits: Figures["containerLimits"], { bar }: Layout): Text[] {
  const { memoryLimit: total, cpuQuota, usableCpus, oomKills, throttledTime } = limits;
  const used = limits.memoryWorkingSet ?? limits.memoryUsed;
  const limit = total === Infinity ? "unlimited" : bytes(total);
  let memory: Text = [limit, used === null ? "" : [dim(", "), figures({ used }, bytes)]];
  if (used !== null && total !== Infinity && total > 0) {
    memory = space({ used, total, percent: 100 * used / total }, bar);
  }
  const quota = cpuQuota === Infinity ? "unlimited" : `a quota of ${Number(cpuQuota.toFixed(3))}`;
  return [
    labelLine("Memory", [memory, oomKills ? [dim(", "), counted(oomKills, "OOM kill")] : ""]),
    labelLine("CPUs", [
      [quota, dim(", "), figures({ usable: usableCpus }, count)],
      throttledTime ? [dim(", "), figures({ throttled: throttledTime }, duration)] : "",
    ]),
  ];
}

function diskLines(disks: readonly Disk[], { room, bar }: Layout): Text[] {
  const rows = disksToShow(disks).map(({ mountpoint, device, type, usage, unavailable }) => [
    // Lines the bars of short mount points up with those above them.
    pad(mountpoint, LABEL_WIDTH - INDENT.length),
    usage ? space(usage, bar) : explain(unavailable.usage!),
    dim(`${type} ${device}`),
  ]);
  return table([{ shrinkTo: 16 }, {}, { shrinkTo: 6 }], rows, room);
}

function diskIoLines(devices: Figures["diskIoCounters"]): Text[] {
  const rows = devices.filter(({ readCount, writeCount }) => readCount + writeCount > 0)
    .map((device) => [
      device.name,
      ...[device.readBytes, device.writeBytes].map(bytes),
      ...[device.readCount, device.writeCount].map(count),
      ...[device.readTime, device.writeTime].map(duration),
    ]);
  const columns = numberColumns("READ", "WRITTEN", "READS", "WRITES", "READING", "WRITING");
  return table([{ title: "DEVICE" }, ...columns], rows);
}

function interfaceLines(interfaces: readonly NetIoCounters[], { room }: Layout): Text[] {
  const rows = interfaces.map((each) => [
    each.name,
    ...[each.bytesReceived, each.bytesSent].map(bytes),
    ...[each.packetsReceived, each.packetsSent].map(count),
    ...[each.errorsIn + each.errorsOut, each.dropsIn + each.dropsOut].map(count),
  ]);
  const columns = numberColumns("RECEIVED", "SENT", "PACKETS IN", "PACKETS OUT", "ERRORS", "DROPS");
  return table([{ title: "INTERFACE", shrinkTo: 9 }, ...columns], rows, room);
}

/** Those that wait for callers, and a count of the rest. */
function serverLines(sockets: readonly Connection[]): Text[] {
  const serves = ({ state, remote }: Connection): boolean =>
    state === "listen" || !state && !remote;
  const others: Record<string, number> = {};
  for (const { state } of sockets.filter((socket) => !serves(socket))) {
    const name = state ?? "connected UDP";
    others[name] = (others[name] ?? 0) + 1;
  }
  const servers = sockets.filter(serves).sort((a, b) =>
    (a.local?.port ?? 0) - (b.local?.port ?? 0)
  );
  const rest = servers.length < sockets.length ? [figures(others, count)] : [];
  return [...socketLines(servers, "pid"), ...rest];
}

function userLines(sessions: Figures["users"]): Text[] {
  const rows = sessions.map(({ name, terminal, started, host }) => [
    name,
    terminal ?? BLANK,
    instant(started),
    host ?? BLANK,
  ]);
  return table(textColumns("USER", "TERMINAL", "SINCE", "FROM"), rows);
}

function serviceLines(services: Figures["services"]): Text[] {
  const running = services.filter(({ status }) => status === "running").length;
  return [figures({ running, "not running": services.length - running }, count)];
}

function systemLines(facts: Facts<Figures>): Text[] {
  const { text, lines, optionalSection } = presenter(facts);
  const width = pageWidth();
  const room = width - INDENT.length;
  const layout = { room, bar: Math.max(5, Math.min(20, room - 40)) };
  return [
    ...section("Host", [
      labelLine("Uptime", text("uptime", formatUptime)),
      labelLine("Booted", text("bootTime", instant)),
    ]).slice(1),
    ...section("CPU", cpuLines(facts, layout)),
    ...section("Memory", memoryLines(facts, layout)),
    ...optionalSection("Pressure", "pressure", hardware.pressureLines),
    ...optionalSection("Container limits", "containerLimits", (all) => containerLines(all, layout)),
    ...section("Disks", lines("diskPartitions", (disks) => diskLines(disks, layout))),
    ...optionalSection("Disk I/O", "diskIoCounters", diskIoLines),
    ...optionalSection("Interfaces", "netInterfaces", (all) => hardware.linkLines(all, room)),
    ...section("Network", lines("netIoCounters", (all) => interfaceLines(all, layout))),
    ...section("Sockets", lines("netConnections", serverLines)),
    ...optionalSection("Temperatures", "temperatures", hardware.temperatureLines),
    ...optionalSection("Fans", "fans", hardware.fanLines),
    ...optionalSection("Battery", "battery", (charge) => hardware.batteryLines(charge, layout.bar)),
    ...optionalSection("Services", "services", serviceLines),
    ...optionalSection("Users", "users", userLines),
  ].map((line) => clip(line, width));
}

export async function run(args: string[]): Promise<number> {
  const { flags } = parseFlags(args, { switches: ["json"] });
  const facts = await readFigures();
  if (flags.json) printJson(facts);
  else printLines(systemLines(facts));
  return 0;
}
