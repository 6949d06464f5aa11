import { assert, assertEquals, assertThrows } from "@std/assert";
import { mkdirSync, writeFileSync } from "node:fs";
import { type Connection, netConnections, Process, Unsupported } from "../../../mod.ts";
import { buildC } from "../../support/c.ts";
import { until, withChild, withFolder } from "../../support/children.ts";
import { output } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import {
  askPsutil,
  heldBy,
  INET_STEPS,
  libc,
  onPort,
  ROUTES,
  type Step,
  withHolder,
  withKernel,
} from "./support.ts";

/** A process's sockets, which the system's list must have too. */
function socketsOf(pid: number, kind?: Parameters<typeof netConnections>[0]) {
  const own = new Process(pid).connections(kind);
  assertEquals(heldBy(pid, netConnections(kind)), own);
  // The runtimes give a child sockets for its standard streams.
  return own.filter(({ fd }) => fd! > 2);
}

for (const [route, through] of Object.entries(ROUTES)) {
  test(
    `${route}: a listener, and both ends of a connection`,
    ["linux"],
    () =>
      withHolder([["tcp", "::1"], ["connect", "accept"]], ({ pid }, [server, client]) => {
        const [near, far] = [server, client].map(({ port }) => ({ address: "::1", port }));
        const shared = { pid, family: "ipv6", type: "stream" } as const;
        assertEquals(through(() => socketsOf(pid)), [
          { ...shared, fd: server.fd, local: near, remote: null, state: "listen" },
          { ...shared, fd: client.fd, local: far, remote: near, state: "established" },
          { ...shared, fd: client.accepted, local: near, remote: far, state: "established" },
        ]);
      }),
  );

  test(
    `${route}: TCP and UDP agree with ss`,
    ["linux", "ss"],
    () =>
      withHolder(INET_STEPS, async ({ pid }) => {
        const theirs = (await output(["ss", "-Htuanp"])).split("\n").flatMap((line) => {
          const [protocol, state, , , local, remote] = line.replace(/[[\]]/g, "").split(/ +/);
          const fd = new RegExp(`pid=${pid},fd=(\\d+)`).exec(line)?.[1];
          const peer = remote?.endsWith(":*") ? "" : remote;
          return fd ? [[fd, protocol === "tcp" ? state : "udp", local, peer].join()] : [];
        });
        const text = (end: Connection["local"]) => end ? `${end.address}:${end.port}` : "";
        const ours = through(() => socketsOf(pid)).map(({ fd, state, local, remote }) =>
          [fd, state?.replace("lished", "").toUpperCase() ?? "udp", text(local), text(remote)]
            .join()
        );
        assertEquals(ours.length, 10);
        assertEquals(ours.sort(), theirs.sort());
      }),
  );

  test(
    `${route}: each kind agrees with psutil`,
    ["linux", "psutil"],
    () =>
      withHolder([...INET_STEPS, ["seqpacket", `@hostpulse-${Math.random()}`]], async ({ pid }) => {
        const kinds = ["inet", "tcp", "udp", "unix", "all"] as const;
        const theirs = await askPsutil(
          pid,
          "[sorted([c.fd, c.family, c.type, c.laddr, c.status] for c in process.connections(kind) " +
            `if c.fd > 2) for kind in ${JSON.stringify(kinds)}]`,
        );
        const numbers = { unix: 1, ipv4: 2, ipv6: 10, stream: 1, datagram: 2, seqpacket: 5 };
        const ours = kinds.map((kind) =>
          through(() => socketsOf(pid, kind)).map(({ fd, family, type, local, state }) => [
            fd,
            numbers[family],
            numbers[type],
            family === "unix" ? local!.address : [local!.address, local!.port],
            state?.toUpperCase() ?? "NONE",
          ])
        );
        assertEquals(ours, theirs);
      }),
  );

  test(`${route}: Unix names come back as they are`, ["linux"], () =>
    withFolder(async (folder) => {
      const files = ["a b", " lead", "trail ", "a\nb", "end\n", "a\\040b", "é", "x (deleted)"];
      const longest = `${folder}/`.padEnd(107, "x");
      const names = [...files.map((name) => `${folder}/${name}`), longest, `@${folder}@ a\nb@`];
      const types = ["stream", "datagram", "seqpacket"];
      await withHolder(names.map((name, n): Step => [types[n % 3], name]), ({ pid }) => {
        assertEquals(
          through(() => socketsOf(pid, "unix")).map(({ type, local }) => [type, local]),
          names.map((address, n) => [types[n % 3], { address, port: null }]),
        );
      });
    }));

  test(
    `${route}: a shared socket appears for each descriptor`,
    ["linux"],
    () =>
      withHolder(
        [["tcp", "127.0.0.1"], ["dup", 40], ["fork"]],
        (parent, [{ fd, port }, , child]) => {
          const rows = onPort(port, through(() => netConnections("tcp")))
            .filter(({ family, state }) => family === "ipv4" && state === "listen");
          assertEquals(
            rows.map((row) => [row.pid, row.fd].join()).sort(),
            [parent.pid, child.pid].flatMap((pid) => [`${pid},${fd}`, `${pid},40`]).sort(),
          );
        },
      ),
  );

  test(`${route}: a connection that nobody holds has no PID`, ["linux"], () => {
    const steps: Step[] = [["tcp", "127.0.0.1"], ["connect", "close"], ["connect", "only"]];
    return withHolder(steps, async (_, [server, closed, waiting]) => {
      const between = (from: number, to: number) =>
        onPort(from, through(netConnections)).filter(({ remote }) => remote?.port === to)
          .map(({ pid, fd, state }) => [pid, fd, state]);
      await until("it closes", () => between(closed.port, server.port)[0]?.[2] === "time-wait");
      assertEquals(between(closed.port, server.port), [[null, null, "time-wait"]]);
      assertEquals(between(server.port, waiting.port), [[null, null, "established"]]);
    });
  });

  test(
    `${route}: tables that take many reads come back whole`,
    ["linux"],
    () =>
      withChild([buildC("socket_crowd"), "1", "900"], ({ pid }) => {
        // A table is no snapshot: sockets that other programs close meanwhile can hide a row.
        const count = () => through(() => new Process(pid).connections().length);
        return until("all 900 are listed", () => count() === 900, 5000);
      }),
  );
}

test("sock_diag names the peer's path, and is not fooled by a path like a row", ["linux"], () => {
  const name = `@${Math.random()}\n0: 00000002 00000000 00010000 0001 01 1 /x`;
  return withHolder([["stream", name], ["connect", "accept"]], ({ pid }) => {
    const end = { address: name, port: null };
    assertEquals(
      socketsOf(pid, "unix").map(({ local, remote }) => [local, remote]),
      [[end, null], [null, end], [end, null]],
    );
  });
});

test(
  "a dump that breaks off is dropped in favour of /proc",
  ["linux"],
  () =>
    withHolder(INET_STEPS, ({ pid }) => {
      let calls = 0;
      const { recv } = libc().symbols;
      const failing: typeof recv = (...args) => calls++ % 2 ? -1 : recv(...args);
      assertEquals(
        withKernel({ symbols: { recv: failing } }, () => socketsOf(pid)),
        socketsOf(pid),
      );
      assert(calls > 1);
    }),
);

test(
  "a kernel without IPv6 lists the rest; one without /proc is an error",
  ["linux"],
  () =>
    withFolder((procRoot) => {
      assertThrows(() => withKernel({ procRoot }, netConnections), Unsupported, "net/tcp");
      mkdirSync(`${procRoot}/self/net`, { recursive: true });
      // The second row is the first again, as when a table grows between two reads.
      const row = "0100007F:0BB8 00000000:0000 0A 0:0 0:0 0 0 0 77 1\n";
      writeFileSync(`${procRoot}/self/net/tcp`, `sl\n 0: ${row} 1: ${row}`);
      assertEquals(withKernel({ procRoot }, () => netConnections("all")), [{
        pid: null,
        fd: null,
        family: "ipv4",
        type: "stream",
        local: { address: "127.0.0.1", port: 3000 },
        remote: null,
        state: "listen",
      }]);
    }),
);

test(
  "a repeated row is listed once, also where it has no inode",
  ["linux"],
  () =>
    withFolder((procRoot) => {
      mkdirSync(`${procRoot}/self/net`, { recursive: true });
      // Two in time-wait, and two subflows of one Multipath TCP connection.
      const rows = [["06", 0], ["06", 0], ["01", 77], ["01", 77]].map(([state, inode], index) =>
        ` 0: 0100007F:0BB8 0100007F:000${index + 1} ${state} 0:0 0:0 0 0 0 ${inode} 1\n`
      );
      writeFileSync(`${procRoot}/self/net/tcp`, ["sl\n", ...rows, ...rows].join(""));
      const listed = withKernel({ procRoot }, () => netConnections("tcp"));
      assertEquals(listed.map(({ remote }) => remote?.port).sort(), [1, 2, 3, 4]);
    }),
);

test("an unknown kind is refused", () => {
  assertThrows(() => netConnections("sctp" as never), RangeError, "inet, tcp, udp, unix, all");
  assertThrows(() => netConnections(null as never), TypeError);
});
