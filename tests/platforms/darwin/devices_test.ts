// Interfaces, disks and the battery.

import { assert, assertEquals, assertThrows } from "@std/assert";
import * as api from "../../../mod.ts";
import { macTest, powerSupply, quirk } from "./stand_in.ts";

const MADE_UP = { madeUpMachine: true };

macTest(
  "traffic is counted in 64 bits, and a detached interface is left out",
  ({ kit }) =>
    kit.withFaults(MADE_UP, () => {
      const interfaces = api.netIoCounters();
      assertEquals(interfaces.map(({ name }) => name), api.netInterfaces().map(({ name }) => name));
      assertEquals(interfaces[0], {
        name: "em0",
        bytesSent: 2 ** 41 + 5,
        bytesReceived: 2 ** 40 + 1,
        packetsSent: 6,
        packetsReceived: 2,
        errorsIn: 3,
        errorsOut: 7,
        dropsIn: 4,
        dropsOut: 8,
      });
    }),
);

macTest(
  "the count of drops goes on rising when its 32 bits wrap",
  ({ kit }) =>
    kit.withFaults(MADE_UP, async () => {
      const drops = () => api.netIoCounters()[0].dropsOut;
      assertEquals(await kit.withFaults(quirk("wrappedCounters"), drops), 2 ** 32 - 2);
      assertEquals(drops(), 2 ** 32 + 8);
    }),
);

macTest(
  "an interface table of unknown size is Unsupported",
  ({ kit }) =>
    kit.withFaults({ recordSizeDelta: 8 }, () => {
      assertThrows(() => api.netIoCounters(), api.Unsupported, "unknown size");
    }),
);

macTest(
  "an interface has its link's state, speed and duplex",
  ({ kit }) =>
    kit.withFaults(MADE_UP, async () => {
      const links = () =>
        api.netInterfaces().map(({ name, up, speed, duplex }) => [name, up, speed, duplex]);
      assertEquals(links(), [
        ["em0", true, 1e10, "full"],
        ["half0", true, 1e8, "half"],
        ["unplugged0", false, null, null],
        ["switchedoff0123", false, null, null],
        ["tun0", true, null, null],
      ]);
      const [{ mtu, mac, addresses }] = api.netInterfaces();
      assertEquals([mtu, mac], [9000, "02:00:5e:10:00:ab"]);
      assertEquals(addresses.map(({ address, prefixLength }) => `${address}/${prefixLength}`), [
        "192.0.2.7/24",
        "198.51.100.7/20",
        "fe80::1/64",
        "2001:db8::1/41",
      ]);
      assertEquals((await kit.withFaults(quirk("sandboxed"), links))[0], ["em0", true, 1e10, null]);
    }),
);

macTest("each disk has its driver's counts, and an image is not physical", async ({ kit }) => {
  const [internal, ...others] = api.diskIoCounters();
  assertEquals(internal, {
    name: "disk0",
    readCount: 1e7,
    writeCount: 2e7,
    readBytes: 3e10,
    writeBytes: 4e10,
    readTime: 5000,
    writeTime: 6000,
    readMerged: null,
    writeMerged: null,
    busyTime: null,
    physical: true,
  });
  assertEquals(others.map(({ name, physical }) => [name, physical]), [
    ["disk4", false],
    ["disk5", true],
    ["disk6", false],
  ]);
  assertEquals(await kit.withFaults(quirk("noDevices"), api.diskIoCounters), []);
});

macTest("the battery is the Mac's own, with time left only while it drains", async ({ kit }) => {
  const read = (supply: Parameters<typeof powerSupply>[0]) =>
    kit.withFaults(powerSupply(supply), api.battery);
  assertEquals(await read("discharging"), { percent: 75, pluggedIn: false, timeLeft: 95 * 60 });
  assertEquals(await read("estimating"), { percent: 75, pluggedIn: false, timeLeft: null });
  assertEquals(await read("charging"), { percent: 75, pluggedIn: true, timeLeft: null });
  for (const supply of ["removed", "garbled", "upsOnly", "none"] as const) {
    assertEquals(await read(supply), null, supply);
  }
  await kit.withFaults(quirk("sandboxed"), () => assertThrows(api.battery, api.Unsupported));
});

macTest("only these two calls open a framework", ({ kit }) => {
  const usesFramework = (call: () => unknown) =>
    kit.callsDuring(call).some((symbol) => /^(CF|IO)/.test(symbol));
  assert(usesFramework(api.battery) && usesFramework(api.diskIoCounters));
  assert(![api.diskPartitions, api.netInterfaces, api.virtualMemory].some(usesFramework));
});
