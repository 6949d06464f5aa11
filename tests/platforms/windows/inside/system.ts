// The machine, its drives and its sockets, where the contract has no independent answer.

import { assert, assertArrayIncludes, assertEquals, assertThrows } from "@std/assert";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import fs from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import process from "node:process";
import { diskPartitions, diskUsage, netConnections, Process } from "../../../../mod.ts";
import { processesOnPort, SystemCallError, Unsupported } from "../../../../mod.ts";
import { windowsContext } from "../../../../src/platform/windows/context.ts";
import { KERNEL32 } from "../../../../src/platform/windows/symbols.ts";
import { dosPaths } from "../../../../src/platform/windows/volumes.ts";
import { decodeWideString, encodeWideString } from "../../../../src/platform/windows/wide.ts";
import { pidsOf } from "../../../contract/contract.ts";
import { withFolder } from "../../../support/children.ts";
import { test } from "../../../support/test.ts";
import { altered, listening, withLibraries } from "./support.ts";

test("diskUsage takes folders, files and relative paths, and names one that is missing", () =>
  withFolder((folder) => {
    const file = join(folder, "日本語.txt");
    fs.writeFileSync(file, "");
    for (const path of [folder, file, file.replaceAll("\\", "/"), "C:\\", "."]) {
      const { blocks, bsize } = fs.statfsSync(path === file || path.includes("/") ? folder : path);
      assertEquals(diskUsage(path).total, blocks * bsize, path);
    }
    for (const path of [join(folder, "absent"), join(folder, "a", "b"), "Y:\\", ""]) {
      const error = assertThrows(() => diskUsage(path), SystemCallError, JSON.stringify(path));
      assertEquals(error.code, "ENOENT", path);
    }
  }));

test("the system drive is a partition, and device paths lead back to it", () => {
  const { device, type, options } = diskPartitions().find((one) => one.mountpoint === "C:\\")!;
  assertEquals([type, options], ["NTFS", ["rw", "fixed"]]);
  const dosPath = dosPaths(windowsContext({ arch: "x64" }));
  assertEquals(dosPath(`${device}\\a b\\c.exe`), "C:\\a b\\c.exe");
  assertEquals(dosPath(`${device}00\\c.exe`), `\\\\?\\GLOBALROOT${device}00\\c.exe`);
  for (const prefix of ["\\Device\\Mup", "\\??\\UNC"]) {
    assertEquals(dosPath(`${prefix}\\host\\share\\c.exe`), "\\\\host\\share\\c.exe");
  }
});

test("network drives are never touched, and mounted folders are listed", async () => {
  const devices: Record<string, string> = {
    "D:": "\\Device\\CdRom0",
    "N:": "\\Device\\LanmanRedirector\\;N:0001\\dead\\share",
    "S:": "\\??\\C:\\work",
  };
  const touched = new Set<string>();
  const touch = (root: Uint8Array | null) => {
    touched.add(decodeWideString(root!));
    return decodeWideString(root!) === "C:\\data\\" ? encodeWideString("C:\\") : null;
  };
  const put = (out: Uint8Array | null, text: string) => (out!.set(encodeWideString(text)), 1);
  const kernel32 = altered(KERNEL32, (real) => ({
    GetLogicalDrives: () => 1 << 3 | 1 << 13 | 1 << 18,
    FindNextVolumeW: () => 0,
    GetVolumePathNamesForVolumeNameW: (_, out) => put(out, "E:\\\0C:\\data\\\0"),
    QueryDosDeviceW(name, out, size) {
      const device = devices[decodeWideString(name!)];
      return device ? put(out, device) : real.QueryDosDeviceW(name, out, size);
    },
    GetDriveTypeW: (root) => touch(root) ? 3 : 5,
    GetVolumeInformationW: (root, ...rest) =>
      touch(root) ? real.GetVolumeInformationW(touch(root), ...rest) : 0,
  }));
  await withLibraries({ kernel32 }, () => {
    const listed = (all: boolean) =>
      diskPartitions({ all }).map(({ mountpoint, type }) => `${mountpoint} ${type}`);
    assertEquals(listed(false), ["C:\\data\\ NTFS"]);
    assertEquals(listed(true), ["D:\\ ", "N:\\ remote", "S:\\ subst", "C:\\data\\ NTFS"]);
  });
  assertEquals(touched, new Set(["D:\\", "C:\\data\\"]));
});

for (const [family, address] of [["ipv4", "127.0.0.1"], ["ipv6", "::1"]] as const) {
  test(`${family} sockets are listed with their owner`, async () => {
    const server = createServer((accepted) => accepted.resume()).listen(0, address);
    const udp = createSocket(family === "ipv4" ? "udp4" : "udp6").bind(0, address);
    await Promise.all([listening(server), once(udp, "listening")]);
    const { port } = server.address() as AddressInfo;
    const client = connect(port, address).setNoDelay();
    try {
      await Promise.all([once(client, "connect"), once(server, "connection")]);
      const [served, calling, bound] = [port, client.localPort!, udp.address().port]
        .map((port) => ({ address, port }));
      const stream = { fd: null, family, type: "stream", remote: null } as const;
      const datagram = { ...stream, type: "datagram", local: bound, state: null } as const;
      const opened = [
        { ...stream, local: served, state: "listen" },
        { ...stream, local: calling, remote: served, state: "established" },
      ];
      const accepted = { ...stream, local: served, remote: calling, state: "established" };
      const tcp = netConnections("tcp").map(({ pid: _, ...rest }) => rest);
      assertArrayIncludes(tcp, [...opened, accepted]);
      assert(netConnections("udp").every(({ type }) => type === "datagram"));

      // Wine finds no owner for an accepted socket, nor for TCP over IPv6.
      const owned = family === "ipv4" ? [...opened, datagram] : [datagram];
      const { pid } = process;
      assertArrayIncludes(new Process().connections("all"), owned.map((one) => ({ ...one, pid })));
      for (const { local } of owned.filter(({ remote }) => remote === null)) {
        assertArrayIncludes(pidsOf(processesOnPort(local.port)), [pid]);
      }
    } finally {
      client.end();
      server.close();
      udp.close();
    }
  });
}

test("Unix sockets cannot be listed", () => {
  assertThrows(() => netConnections("unix"), Unsupported, "Unix sockets");
});
