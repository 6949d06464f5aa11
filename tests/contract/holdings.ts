// What a process holds: files, sockets, threads and CPUs.

import { assert, assertEquals, assertThrows } from "@std/assert";
import { join } from "node:path";
import { type Connection, netConnections, processesOnPort } from "../../mod.ts";
import { until } from "../support/children.ts";
import { runtime } from "../support/runtime.ts";
import { withChild } from "./children.ts";
import {
  assertAscending,
  assertBetween,
  assertFigures,
  type Contract,
  MIB,
  pidsOf,
} from "./contract.ts";

const UNCONNECTED = { remote: null, state: null };

const loopback = (port: number) => ({ address: "127.0.0.1", port });

function describe({ family, type, local, remote, state }: Omit<Connection, "pid" | "fd">) {
  return [family, type, local?.address, local?.port, remote?.address, remote?.port, state].join();
}

function assertSockets(found: Connection[], expected: Omit<Connection, "pid" | "fd">[]) {
  assertEquals(found.map(describe).sort(), expected.map(describe).sort());
}

export function checkHoldings({ os, has, check }: Contract) {
  // Deno for Windows holds two handles for each descriptor.
  const copies = os === "win32" && runtime === "deno" ? 2 : 1;
  check(
    "files that a child opens are counted and listed",
    [has("Process.numFds") ? "Process.numFds" : "Process.openFiles"],
    () =>
      withChild(async ({ process, folder, ask }) => {
        const [written, appended] = [join(folder, "a b 日本"), join(folder, "log")];
        const before = has("Process.numFds") ? process.numFds() : null;
        await ask("open", written, "w", 5);
        await ask("open", appended, "a+");
        for (let count = 0; count < 18; count++) await ask("open", written, "r");
        if (before !== null) {
          // The runtime may open or close a few of its own meanwhile.
          assertBetween((process.numFds() - before) / copies, 17, 30, "the growth of numFds");
        }
        if (!has("Process.openFiles")) return;
        const files = process.openFiles().filter(({ path }) => [written, appended].includes(path));
        assertEquals(new Set(files.map(({ fd }) => fd)).size, 20 * copies);
        assertEquals(
          files.map(({ path, mode, position }) => [mode, position, path].join()).sort(),
          [`a+,0,${appended}`, ...Array(18).fill(`r,0,${written}`), `w,5,${written}`]
            .flatMap((line) => Array(copies).fill(line)),
        );
      }),
  );

  check(
    "writes are counted",
    ["Process.ioCounters"],
    () =>
      withChild(async ({ process, folder, ask }) => {
        const before = process.ioCounters();
        await ask("open", join(folder, "data"), "w", MIB);
        const after = process.ioCounters();
        const calls = ["readCount", "writeCount", "readChars", "writeChars"] as const;
        assertFigures(after, ["readBytes", "writeBytes"], [...calls]);
        // macOS counts nothing but the bytes that reach storage.
        for (const key of calls) {
          if (os === "darwin") assertEquals(after[key], null, key);
          else assert(after[key]! > before[key]!, key);
        }
        // Unix counts what reaches a device, and the folder may be in memory.
        const least = os === "win32" ? MIB : 0;
        assertBetween(after.writeBytes - before.writeBytes, least, 4 * MIB, "the bytes written");
      }),
  );

  check(
    "the threads share the process's CPU time",
    ["Process.threads"],
    () =>
      withChild(async ({ process, ask }) => {
        await ask("burn", 0.15);
        await until("the counts agree", () => process.threads().length === process.numThreads());
        const threads = process.threads();
        const { user, system } = process.cpuTimes();
        assertEquals(new Set(threads.map(({ id }) => id)).size, threads.length);
        const sum = threads.reduce((sum, thread) => sum + thread.user + thread.system, 0);
        assertBetween(sum, 0.1, user + system + 0.05, "the threads' CPU time");
      }),
  );

  check(
    "affinity changes, and only to a possible set",
    ["Process.setCpuAffinity"],
    () =>
      withChild(({ process }) => {
        const cpus = process.cpuAffinity();
        assertAscending(cpus);
        for (const chosen of [cpus.slice(-1), cpus]) {
          process.setCpuAffinity(chosen);
          assertThrows(() => process.setCpuAffinity([]), RangeError);
          assertThrows(() => process.setCpuAffinity([100_000]), RangeError);
          assertEquals(process.cpuAffinity(), chosen);
        }
      }),
  );

  check(
    "sockets on loopback are found, with their owner",
    ["Process.connections"],
    () =>
      withChild(async ({ pid, process, ask }) => {
        const server = await ask("listen", { host: "127.0.0.1", port: 0 });
        const client = await ask("connect", server);
        const bound = await ask("bindUdp");
        const stream = { family: "ipv4", type: "stream" } as const;
        const tcp = [
          { ...stream, local: loopback(server), remote: null, state: "listen" },
          { ...stream, local: loopback(server), remote: loopback(client), state: "established" },
          { ...stream, local: loopback(client), remote: loopback(server), state: "established" },
        ];
        const udp = [
          { family: "ipv4", type: "datagram", local: loopback(bound), ...UNCONNECTED },
        ] as const;
        await until("the server has accepted", () => process.connections("tcp").length >= 3);
        assertSockets(process.connections("tcp"), tcp);
        assertSockets(process.connections("udp"), [...udp]);
        assertSockets(process.connections(), [...tcp, ...udp]);
        assertSockets(netConnections().filter((socket) => socket.pid === pid), [...tcp, ...udp]);
        // A stranger may have the same number under the other protocol.
        for (const port of [server, bound]) assert(pidsOf(processesOnPort(port)).includes(pid));
        assert(client === bound || !pidsOf(processesOnPort(client)).includes(pid));
      }),
  );

  if (os === "win32") return;

  check(
    "a Unix socket is found by its path",
    ["Process.connections"],
    () =>
      withChild(async ({ process, folder, ask }) => {
        const path = join(folder, "s");
        await ask("listen", { path });
        assertSockets(process.connections("unix").filter(({ local }) => local?.address === path), [
          { family: "unix", type: "stream", local: { address: path, port: null }, ...UNCONNECTED },
        ]);
        assertEquals(process.connections("inet"), []);
      }),
  );
}
