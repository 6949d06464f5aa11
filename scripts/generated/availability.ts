// Makes docs/availability.md from the backends.

import { backendFor } from "../../src/platform/select.ts";
import { CALLS, USAGE_TARGETS } from "../../tests/support/calls.ts";

/** By the name that Node gives each. */
export const SYSTEMS: Record<string, string> = {
  linux: "Linux",
  darwin: "macOS",
  win32: "Windows",
  freebsd: "FreeBSD",
  openbsd: "OpenBSD",
  netbsd: "NetBSD",
  dragonfly: "DragonFly",
  sunos: "illumos",
};

const OPENING = `# Which call works where

Look a call up here before you rely on it on another system. Where the table says no, the call
throws \`Unsupported\`. A name that starts with a dot is a method of \`Process\`. The page of
[each platform](platforms.md) says where a call does less than on Linux, and how far it is tested.

\`deno task generate\` writes this page from the backends.
`;

function tableRow(cells: string[]): string {
  return `| ${cells.join(" | ")} |\n`;
}

/** Calls that work on the same systems share a row. */
export function availabilityPage(): string {
  const systems = Object.keys(SYSTEMS);
  const backends = systems.map((os) => backendFor(os, "x64"));
  const answers: [string, boolean[]][] = [
    ...Object.entries(CALLS).map(([name, { offeredBy }]): [string, boolean[]] => [
      name.replace("Process.", "."),
      backends.map(offeredBy),
    ]),
    ...Object.entries(USAGE_TARGETS).map(([who, where]): [string, boolean[]] => [
      `getrusage("${who}")`,
      systems.map((os) => where.includes(os)),
    ]),
  ];
  const groups = new Map<string, string[]>();
  for (const [name, offered] of answers.sort(([a], [b]) => a < b ? -1 : 1)) {
    const key = offered.map((yes) => yes ? "yes" : "no").join();
    groups.set(key, [...groups.get(key) ?? [], `\`${name}\``]);
  }
  let table = tableRow(["Call", ...Object.values(SYSTEMS)]) +
    tableRow(["-", ...systems.map(() => "-")]);
  for (const key of [...groups.keys()].sort().reverse()) {
    const names = groups.get(key)!;
    // A few names to a line keep the source readable.
    for (let from = 0; from < names.length; from += 4) {
      table += tableRow([names.slice(from, from + 4).join(", "), ...key.split(",")]);
    }
  }
  return `${OPENING}\n${table}`;
}
