import { arch } from "../../../src/runtime/host.ts";
import { lazyLibrary } from "../../../src/ffi/library.ts";
import { decodeCString } from "../../../src/ffi/text.ts";
import { linuxBackend } from "../../../src/platform/linux/backend.ts";
import type { LinuxOptions } from "../../../src/platform/linux/context.ts";
import { LINUX_LIBC } from "../../../src/platform/linux/symbols.ts";
import { useBackend } from "../../../src/platform/select.ts";
import type { Arch } from "../../../src/platform/interface/abi.ts";
import type { Connection } from "../../../src/types/network.ts";
import { buildC } from "../../support/c.ts";
import { type Child, withChild } from "../../support/children.ts";
import { output } from "../../support/runtime.ts";

/** A step of resource_holder.c, and its value. */
export type Step = [name: string, value?: string | number];
export type StepResult = Record<"fd" | "port" | "accepted" | "id" | "pid", number>;

/** Runs `use` with a child that has taken these steps, and with what each step gave. */
export function withHolder<T>(
  steps: Step[],
  use: (child: Child, results: StepResult[]) => T | Promise<T>,
  wrap: string[] = [],
) {
  const words = steps.flatMap(([name, value = ""]) => [name, String(value)]);
  const command = [...wrap, buildC("resource_holder"), ...words];
  return withChild(command, (child, line) => use(child, JSON.parse(line)));
}

export const libc = lazyLibrary(LINUX_LIBC);

type Symbols = Partial<ReturnType<typeof libc>["symbols"]>;

/** Runs synchronous code on a backend with other roots, or with some of libc replaced. */
export function withKernel<T>(
  { symbols, ...options }: Partial<LinuxOptions> & { symbols?: Symbols },
  use: () => T,
) {
  const library = { ...libc(), symbols: { ...libc().symbols, ...symbols } };
  const undo = useBackend(linuxBackend({ arch: arch as Arch, libc: () => library, ...options }));
  try {
    return use();
  } finally {
    undo();
  }
}

/** Each way to the socket tables, with the other one barred. */
export const ROUTES: Record<string, <T>(use: () => T) => T> = {
  sock_diag(use) {
    const openat: Symbols["openat"] = (directory, path, flags) => {
      const name = decodeCString(path!);
      if (/net\/(tcp|udp|unix)/.test(name)) throw new Error(`${name} was opened`);
      return libc().symbols.openat(directory, path, flags);
    };
    return withKernel({ symbols: { openat } }, use);
  },
  "/proc": (use) => withKernel({ symbols: { socket: () => -1 } }, use),
};

/** What a Python expression gives, in which `process` is psutil's view of that PID. */
export async function askPsutil(pid: number, expression: string) {
  const script = `import json, psutil\nprocess = psutil.Process(${pid})\n` +
    `print(json.dumps(${expression}))`;
  return JSON.parse(await output(["/usr/bin/python3", "-c", script]));
}

export function heldBy(pid: number, rows: Connection[]) {
  return rows.filter((row) => row.pid === pid).sort((a, b) => a.fd! - b.fd!);
}

export function onPort(port: number, rows: Connection[]) {
  return rows.filter(({ local }) => local?.port === port);
}

export function pidsOf(processes: { pid: number | null }[]) {
  return processes.map(({ pid }) => pid);
}

/** Listeners, connections and UDP sockets of both families, and IPv4 through an IPv6 socket. */
export const INET_STEPS: Step[] = [
  ["tcp", "127.0.0.1"],
  ["connect", "accept"],
  ["tcp", "::1"],
  ["connect", "accept"],
  ["tcp", "::ffff:127.0.0.2"],
  ["udp", "127.1.2.3"],
  ["connect", "only"],
  ["udp", "::1"],
];
