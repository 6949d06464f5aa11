// Descriptors, files and sockets.

import { assert, assertEquals, assertThrows } from "@std/assert";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { netConnections, Process, processesOnPort, Unsupported } from "../../../mod.ts";
import { withHolder } from "../../system/network/support.ts";
import { withFolder } from "../../support/children.ts";
import { pidsOf } from "../../support/puppet.ts";
import { macTest, quirk } from "./stand_in.ts";

const onPort = (port: number) => netConnections().filter(({ local }) => local?.port === port);

macTest("open files have their modes, positions and exact paths", () =>
  withFolder((folder) => {
    const path = join(folder, "a b\n\\040é");
    const modes = ["r", "w", "r+", "a", "a+"] as const;
    writeFileSync(path, "");
    return withHolder(
      [...modes.map((mode): [string, string] => [mode, path]), ["seek", 2 ** 33], ["r", folder]],
      ({ pid }, results) => {
        const files = new Process(pid).openFiles().filter(({ fd }) => fd > 2);
        const expected = modes.map((mode, index) => {
          return { fd: results[index].fd, path, mode, position: mode === "a+" ? 2 ** 33 : 0 };
        });
        assertEquals(files, expected);
      },
    );
  }));

macTest(
  "a long descriptor table is whole, and an empty one is no error",
  ({ kit }) =>
    withHolder(Array(600).fill(["r", "/dev/null"]), async ({ pid }) => {
      const child = new Process(pid);
      assertEquals(child.numFds(), readdirSync(`/proc/${pid}/fd`).length);
      await kit.withFaults(quirk("noDescriptors", pid), () => {
        // This leaves an errno behind.
        assertThrows(() => new Process(1).numFds());
        assertEquals(child.numFds(), 0);
      });
    }),
);

macTest(
  "a descriptor that is closed meanwhile is skipped",
  ({ kit }) =>
    withHolder([["r", "/etc/passwd"], ["tcp", "127.0.0.1"]], async ({ pid }) => {
      const child = new Process(pid);
      const counts = () => [child.openFiles().length, child.connections().length];
      assert(counts().every((count) => count > 0));
      assertEquals(await kit.withFaults(quirk("closesFiles", pid), counts), [0, 0]);
    }),
);

macTest("sockets of each family have their addresses", () =>
  withFolder((folder) => {
    const path = join(folder, "a b");
    return withHolder(
      [["tcp", "::ffff:127.0.0.1"], ["connect", "only"], ["udp", "::1"], ["datagram", path]],
      ({ pid }, [server, client, udp, unix]) => {
        const mapped = (port: number) => ({ address: "::ffff:127.0.0.1", port });
        const tcp = { pid, family: "ipv6", type: "stream" };
        const datagram = { pid, type: "datagram", remote: null, state: null };
        assertEquals<unknown>(new Process(pid).connections("all").filter(({ fd }) => fd! > 2), [
          { ...tcp, fd: server.fd, local: mapped(server.port), remote: null, state: "listen" },
          {
            ...tcp,
            fd: client.fd,
            local: mapped(client.port),
            remote: mapped(server.port),
            state: "established",
          },
          { ...datagram, fd: udp.fd, family: "ipv6", local: { address: "::1", port: udp.port } },
          { ...datagram, fd: unix.fd, family: "unix", local: { address: path, port: null } },
        ]);
      },
    );
  }));

macTest(
  "a shared socket names every holder, and no more",
  () =>
    withHolder([["tcp", "127.0.0.1"], ["fork"]], ({ pid }, [{ port }, fork]) => {
      const holders = [pid, fork.pid].sort((a, b) => a - b);
      assertEquals(pidsOf(processesOnPort(port)), holders);
      assertEquals(onPort(port).map((socket) => socket.pid).sort(), holders.sort());
    }),
);

macTest(
  "another user's socket is listed without its holder",
  ({ kit }) =>
    withHolder([["tcp", "127.0.0.1"], ["udp", "::1"]], async ({ pid }, sockets) => {
      for (const { port } of sockets) {
        const [held] = onPort(port).filter((socket) => socket.pid === pid);
        await kit.withFaults({ deniedPid: pid }, () => {
          assertEquals(onPort(port), [{ ...held, pid: null, fd: null }]);
          assertEquals(processesOnPort(port), []);
          const listedAs = (["inet4", "inet6"] as const)
            .filter((kind) => netConnections(kind).some(({ local }) => local?.port === port));
          assertEquals(listedAs, [held.family === "ipv4" ? "inet4" : "inet6"]);
        });
      }
    }),
);

macTest(
  "socket tables that are refused or filtered still leave the user's own",
  ({ kit }) =>
    withHolder([["tcp", "127.0.0.1"]], async ({ pid }, [{ port }]) => {
      for (const tables of ["sandboxed", "ownSocketsOnly"] as const) {
        const found = await kit.withFaults(quirk(tables), () => processesOnPort(port));
        assertEquals(pidsOf(found), [pid]);
      }
    }),
);

macTest(
  "a socket table with records of unknown size is Unsupported",
  ({ kit }) =>
    withHolder(
      [["tcp", "127.0.0.1"], ["udp", "127.0.0.1"]],
      () =>
        kit.withFaults({ recordSizeDelta: 8 }, () => {
          assertThrows(
            () => netConnections("tcp"),
            Unsupported,
            "struct xtcpcb64",
          );
          assertThrows(() => netConnections("udp"), Unsupported, "struct xinpcb64");
        }),
    ),
);
