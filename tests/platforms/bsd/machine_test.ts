import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { mkdirSync, readdirSync } from "node:fs";
import { Buffer } from "node:buffer";
import { cpus, loadavg } from "node:os";
import * as api from "../../../mod.ts";
import { BSD_ERRNOS } from "../../../src/platform/bsd/layouts.ts";
import { withFolder } from "../../support/children.ts";
import { quirk, SYSTEMS, testOn, withShell } from "./stand_ins.ts";

const { ENOENT, EACCES, EMFILE } = BSD_ERRNOS;

const BARE = { up: true, loopback: false, speed: null, duplex: null, mac: null, addresses: [] };

testOn(SYSTEMS, "interfaces: cut netmasks, zones, long addresses and dead links", ({ kit }) => {
  return kit.withFaults({ madeUpMachine: true }, () => {
    assertEquals(api.netInterfaces(), [
      {
        ...BARE,
        name: "em0",
        mtu: 9000,
        speed: 1e9,
        duplex: "full",
        mac: "02:00:5e:10:00:ab",
        addresses: [
          { family: "ipv4", address: "192.0.2.7", prefixLength: 24, broadcast: "192.0.2.255" },
          { family: "ipv4", address: "198.51.100.7", prefixLength: 20, broadcast: null },
          { family: "ipv6", address: "fe80::1", prefixLength: 64, broadcast: null },
          { family: "ipv6", address: "2001:db8::1", prefixLength: 41, broadcast: null },
        ],
      },
      {
        ...BARE,
        name: "half0",
        mtu: 1500,
        speed: 1e7,
        duplex: "half",
        mac: `01:${"00:".repeat(18)}14`,
      },
      { ...BARE, name: "unplugged0", mtu: 1500, up: false },
      { ...BARE, name: "switchedoff0123", mtu: 1500, up: false },
      {
        ...BARE,
        name: "tun0",
        mtu: 1400,
        addresses: [{ family: "ipv4", address: "203.0.113.1", prefixLength: 0, broadcast: null }],
      },
    ]);
  });
});

testOn(SYSTEMS, "interfaces are listed where sockets are refused", async ({ kit }) => {
  const [ALL, AF_INET, EAFNOSUPPORT] = [0, 2, 47];
  const duplexWith = (family: number, errno: number) => {
    const faults = { madeUpMachine: true, ...quirk("noSocket", family, errno) };
    return kit.withFaults(faults, () => api.netInterfaces()[0].duplex);
  };
  assertEquals(await duplexWith(AF_INET, EAFNOSUPPORT), "full");
  assertEquals(await duplexWith(ALL, EAFNOSUPPORT), null);
  await assertRejects(() => duplexWith(ALL, EMFILE), api.SystemCallError, "descriptors");
});

testOn(
  SYSTEMS,
  "interfaces that change meanwhile are read again, but not for ever",
  async ({ kit }) => {
    const { length } = api.netInterfaces();
    await kit.withFaults({ growths: 3 }, () => assertEquals(api.netInterfaces().length, length));
    await kit.withFaults(
      { growths: 99 },
      () => assertThrows(api.netInterfaces, api.SystemCallError),
    );
  },
);

testOn(SYSTEMS, "each interface has one row of traffic, in 64 bits", ({ kit }) => {
  return kit.withFaults({ madeUpMachine: true }, () => {
    const rows = api.netIoCounters();
    assertEquals(rows.map(({ name }) => name), api.netInterfaces().map(({ name }) => name));
    assertEquals(rows[0], {
      name: "em0",
      bytesReceived: 2 ** 40 + 1,
      packetsReceived: 2,
      errorsIn: 3,
      dropsIn: 4,
      bytesSent: 2 ** 41 + 5,
      packetsSent: 6,
      errorsOut: 7,
      dropsOut: 8,
    });
  });
});

testOn(SYSTEMS, "the partitions are the mounts of devices and of ZFS", ({ os }) => {
  const cdOptions = ["ro", "noexec", "nosuid", "local"];
  assertEquals(api.diskPartitions(), [
    { device: "/dev/sd0a", mountpoint: "/", type: "ffs", options: ["rw", "local", "noatime"] },
    { device: "/dev/cd0a", mountpoint: "/media/a b", type: "cd9660", options: cdOptions },
    { device: "tank/data", mountpoint: "/data", type: "zfs", options: ["rw", "local"] },
  ]);
  // FreeBSD has this flag above bit 31.
  const { options } = api.diskPartitions({ all: true }).find(({ type }) => type === "nfs")!;
  assertEquals(options, os === "openbsd" ? ["rw"] : ["rw", "automounted"]);
});

testOn(SYSTEMS, "a long mount table comes whole", async ({ kit }) => {
  for (const count of [31, 32, 33, 500]) {
    await kit.withFaults(quirk("manyMounts", 0, count), () => {
      assertEquals(api.diskPartitions({ all: true }).length, count);
    });
  }
});

testOn(SYSTEMS, "a mount point that is not UTF-8 has its usage", ({ kit }) => {
  return withFolder((cwd) => {
    mkdirSync(Buffer.from(`${cwd}/caf\xe9`, "latin1"));
    return withShell(({ pid }) =>
      kit.withFaults(quirk("latin1Mount", 0, pid), () => {
        const { mountpoint } = api.diskPartitions({ all: true }).at(-1)!;
        assertEquals(mountpoint, `${cwd}/caf\ufffd`);
        assertEquals(api.diskUsage(mountpoint).total, api.diskUsage(cwd).total);
      }), { cwd });
  });
});

testOn(SYSTEMS, "users are the live logins", ({ os }) => {
  const pid = (number: number) => os === "openbsd" ? null : number;
  const longest = "abcdefghijklmnopqrstuvwxyz012345";
  const at = (seconds: number) => new Date(1_700_000_000_000 + seconds * 1000);
  assertEquals(api.users(), [
    { name: "alice", terminal: "ttyp0", host: "192.0.2.1", started: at(0), pid: pid(400) },
    { name: longest, terminal: "ttyC0", host: null, started: at(2), pid: pid(402) },
  ]);
});

testOn(SYSTEMS, "without a file of logins there are no users", ({ kit }) => {
  return kit.withFaults(quirk("noLoginFile", 0, ENOENT), () => assertEquals(api.users(), []));
});

testOn(
  SYSTEMS,
  "a caller that is out of descriptors is told so, not that there are no users",
  ({ kit }) => {
    return kit.withFaults(quirk("noLoginFile", 0, EMFILE), () => {
      assertThrows(api.users, api.SystemCallError, "descriptors");
    });
  },
);

testOn(["openbsd"], "a file of logins that may not be read is AccessDenied", ({ kit }) => {
  return kit.withFaults(quirk("noLoginFile", 0, EACCES), () => {
    assertThrows(api.users, api.AccessDenied, "/var/run/utmp");
  });
});

testOn(SYSTEMS, "the load and the CPU count are the runtime's", () => {
  const [before, ours, after] = [loadavg(), api.loadAverage(), loadavg()];
  ours.forEach((load, index) => {
    assert([before, after].some((theirs) => Math.abs(theirs[index] - load) < 0.02), `${ours}`);
  });
  assertEquals(api.cpuCount(), cpus().length);
});

const RELEASES = { getifaddrs: "freeifaddrs", setutxent: "endutxent" };

testOn(SYSTEMS, "the calls on the machine release what they take", ({ kit }) => {
  const callAll = () => [api.netInterfaces(), api.netIoCounters(), api.users()];
  callAll();
  const descriptors = readdirSync("/proc/self/fd").length;
  const calls = kit.callsDuring(() => Array.from({ length: 20 }, callAll));
  assertEquals(readdirSync("/proc/self/fd").length, descriptors);
  const count = (name: string) => calls.filter((call) => call === name).length;
  assertEquals(count("getifaddrs"), 40);
  for (const [take, release] of Object.entries(RELEASES)) assertEquals(count(release), count(take));
});
