// Load, interfaces, sensors, the heap and services, against the runtime's figures where it has them.

import { assert, assertEquals, assertThrows } from "@std/assert";
import { cpus, loadavg, networkInterfaces } from "node:os";
import * as api from "../../mod.ts";
import { until } from "../support/children.ts";
import { withChild } from "./children.ts";
import { assertBetween, assertFigures, assertNear, type Contract } from "./contract.ts";

function checkLoad({ check }: Contract) {
  check("the CPU count is the runtime's", ["cpuCount"], () => {
    assertEquals(api.cpuCount(), cpus().length);
  });

  check("the load averages are the runtime's", ["loadAverage"], async () => {
    assertEquals(api.loadAverage().length, 3);
    // The kernel may recompute them between the two readings.
    await until("both agree", () => {
      const [ours, theirs] = [api.loadAverage(), loadavg()];
      return ours.every((load, index) => Math.abs(load - theirs[index]) <= 0.02);
    });
  });

  check("the shares of CPU time add up", ["CpuMonitor"], async () => {
    const monitor = new api.CpuMonitor();
    await until("a tick has passed", () => {
      for (const end = performance.now() + 50; performance.now() < end;);
      const { percent, times, perCpu } = monitor.sample();
      if (percent === 0) return false;
      for (const each of [{ times }, ...perCpu]) {
        assertEquals(Object.keys(each.times).sort(), Object.keys(api.cpuTimes()).sort());
      }
      const { guest: _, guestNice: __, ...parts } = times;
      assertNear(Object.values(parts).reduce((sum, part) => sum! + (part ?? 0), 0)!, 100, 1e-6);
      assertNear(percent, 100 - times.idle - (times.iowait ?? 0), 1e-6, "the busy share");
      return true;
    });
  });

  check("stalls are percentages and seconds, where the kernel keeps them", ["pressure"], () => {
    assertThrows(() => api.pressure("host" as never), RangeError, "container");
    let all;
    try {
      all = api.pressure();
    } catch (error) {
      return assert(error instanceof api.Unsupported && /pressure/.test(error.message), `${error}`);
    }
    assertEquals(Object.keys(all), ["cpu", "memory", "io"]);
    for (const stall of Object.values(all).flatMap(({ some, full }) => [some, full ?? some])) {
      assertFigures(stall, ["avg10", "avg60", "avg300", "total"]);
      assertBetween(stall.avg10, 0, 100);
      assertBetween(stall.total, 0, api.timeSinceBoot(), "the total");
    }
  });
}

function checkNetwork({ check }: Contract) {
  check("the interfaces hold the runtime's addresses", ["netInterfaces"], () => {
    const interfaces = api.netInterfaces();
    assertEquals(new Set(interfaces.map(({ name }) => name)).size, interfaces.length);
    for (const [name, addresses] of Object.entries(networkInterfaces())) {
      // An alias such as eth0:1 is an address of eth0.
      const found = interfaces.find((each) => [name, name.split(":")[0]].includes(each.name));
      assert(found, `${name} is missing`);
      for (const { address, cidr, family } of addresses!) {
        const ours = found.addresses.find((each) => each.address === address.split("%")[0]);
        assertEquals(ours?.family, family.toLowerCase(), `${address} of ${name}`);
        if (cidr) assertEquals(ours?.prefixLength, Number(cidr.split("/")[1]), address);
        if (address === "127.0.0.1") assertEquals([found.loopback, found.up], [true, true]);
      }
    }
    for (const { mtu, speed, mac } of interfaces) {
      assertFigures({ mtu, speed }, [], ["mtu", "speed"]);
      assert(mac === null || /^[\da-f]{2}(:[\da-f]{2})+$/.test(mac) && /[^0:]/.test(mac), mac!);
    }
  });

  check(
    "a kind that ends in 4 or 6 keeps to that family",
    ["Process.connections"],
    () =>
      withChild(async ({ process, ask }) => {
        const tcp = await ask("listen", { host: "127.0.0.1", port: 0 });
        const udp = await ask("bindUdp");
        const expected = {
          inet4: [tcp, udp],
          tcp4: [tcp],
          udp4: [udp],
          inet6: [],
          tcp6: [],
          udp6: [],
        };
        for (const [kind, ports] of Object.entries(expected)) {
          const found = process.connections(kind as api.ConnectionKind);
          assertEquals(found.map(({ local }) => local!.port).sort(), ports.sort(), kind);
        }
      }),
  );
}

export function checkMachine(contract: Contract) {
  checkLoad(contract);
  checkNetwork(contract);
  const { check } = contract;

  check("sensors give degrees and revolutions, or nothing", ["temperatures", "fans"], () => {
    const [temperatures, fans] = [api.temperatures(), api.fans()];
    assertEquals(temperatures.filter(({ chip, current }) => !chip || !(current > -274)), []);
    assertEquals(fans.filter(({ chip, rpm }) => !chip || !(rpm >= 0)), []);
  });

  check("a battery is between empty and full, or absent", ["battery"], () => {
    const charge = api.battery();
    if (charge === null) return;
    assertEquals(Object.keys(charge), ["percent", "pluggedIn", "timeLeft"]);
    assertBetween(charge.percent, 0, 100);
    assert(charge.timeLeft === null || charge.timeLeft >= 0 && !charge.pluggedIn);
  });

  check("the native heap has sizes, also after a trim", ["nativeHeap", "trimNativeHeap"], () => {
    assertEquals(api.trimNativeHeap(), undefined);
    const heap = api.nativeHeap();
    assertFigures(heap, ["used"], ["mapped", "free"]);
    assertBetween(heap.mapped ?? 0, 0, heap.used, "the mapped part");
  });

  check("each service has a name and a status", ["services"], () => {
    const services = api.services();
    assert(services.length > 0);
    assertEquals(new Set(services.map(({ name }) => name)).size, services.length);
    for (const { name, status, pid } of services) {
      assert(name && status && (status !== "stopped" || pid === null), `${name} ${status} ${pid}`);
    }
  });
}
