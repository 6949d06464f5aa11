// What a collection makes of given figures, with some of the backend's calls replaced.

import { assertEquals } from "@std/assert";
import { AccessDenied, Process, SystemCallError } from "../../mod.ts";
import { observeHost } from "../../otel.ts";
import { backend, useBackend } from "../../src/platform/select.ts";
import { asRoot, SANDBOX_NEEDS as NEEDS } from "../process/scope/sandbox.ts";
import { test } from "../support/test.ts";
import { recordingMeter, valuesOf } from "./recording_meter.ts";

function observing(calls: object, options: object, use: (meter) => void) {
  const restore = useBackend({ ...backend(), calls: { ...backend().calls, ...calls } });
  try {
    const meter = recordingMeter();
    observeHost(meter, options);
    use(meter);
  } finally {
    restore();
  }
}

const fails = (error: Error) => () => {
  throw error;
};

test("one collection reads each source once", () => {
  let read: string[] = [];
  const counted = Object.entries(backend().calls).map(([name, call]) => [name, (...args) => {
    read.push(`${name}(${args})`);
    return call(...args);
  }]);
  const processes = { a: new Process(), b: new Process() };
  observing(Object.fromEntries(counted), { processes }, (meter) => {
    for (let round = 0; round < 2; round++) {
      read = [];
      meter.collect();
      assertEquals(read.filter((call, index) => read.indexOf(call) !== index), []);
      assertEquals(read.filter((call) => call === "virtualMemory()").length, 1);
    }
  });
});

test("what is null, denied or unsupported is left out, and other trouble costs one source", () => {
  const exhausted = new SystemCallError("open", 24, "EMFILE", "too many open files");
  const calls = {
    netIoCounters: undefined,
    diskIoCounters: fails(new AccessDenied(null)),
    percpuFreq: fails(exhausted),
    physicalCpuCount: () => null,
    swapMemory: () => ({ total: 0, free: 0, sin: null, sout: null }),
  };
  const absent = ["network.io", "disk", "cpu.frequency", "cpu.physical"];
  const metrics = [...absent, "paging"].map((name) => `system.${name}`);
  observing(calls, { metrics }, (meter) => {
    const errors = [];
    const names = meter.collect(errors).map(({ name }) => name);
    assertEquals([names, errors], [["system.paging.usage", "system.paging.usage"], [exhausted]]);
  });
});

test("CPU series keep their numbers, never fall, and share out the interval", () => {
  const lacking = { nice: null, lockSpin: null, steal: null, guest: null, guestNice: null };
  const readings = [
    { user: 10, system: 5, idle: 100, iowait: 7, irq: 1, softirq: 2 },
    { user: 11, system: 5, idle: 102, iowait: 6, irq: 1.5, softirq: 2.5 },
  ];
  const percpuTimes = () => [{ cpu: 3, ...lacking, ...readings.shift() }];
  observing({ percpuTimes }, { metrics: ["system.cpu"] }, (meter) => {
    const points = meter.collect();
    const byMode = (name: string) =>
      Object.fromEntries(
        points.filter((each) => each.name === name && each.attributes["cpu.logical_number"] === 3)
          .map(({ attributes, value }) => [attributes["cpu.mode"], value]),
      );
    const time = { user: 11, system: 5, idle: 102, iowait: 7, interrupt: 4 };
    const share = { user: 0.25, system: 0, idle: 0.5, iowait: 0, interrupt: 0.25 };
    assertEquals([byMode("system.cpu.time"), byMode("system.cpu.utilization")], [time, share]);
  });
});

test("a container's limits are reported only where it has them", () => {
  const use = { memoryUsed: 700, memoryWorkingSet: 300, usableCpus: 1 };
  const limits = [{ memoryLimit: 1000, cpuQuota: 0.25 }, { memoryLimit: null, cpuQuota: null }];
  const containerLimits = () => ({ ...use, ...limits.shift() });
  observing({ containerLimits }, { metrics: ["container", "k8s"] }, (meter) => {
    const collect = () => Object.fromEntries(meter.collect().map((p) => [p.name, p.value]));
    const usage = { "container.memory.usage": 700, "container.memory.working_set": 300 };
    assertEquals(collect(), {
      ...usage,
      "container.memory.available": 700,
      "k8s.container.memory.limit.current": 1000,
      "k8s.container.cpu.limit.current": 0.25,
    });
    assertEquals(collect(), usage);
  });
});

test("no path on or under a network mount is measured", () => {
  const mount = (device, mountpoint, type) => ({ device, mountpoint, type, options: ["rw"] });
  const local = [mount("/dev/a", "/", "ext4"), mount("/dev/b", "/net/disk", "ext4")];
  const measured: string[] = [];
  const calls = {
    diskPartitions: (all) => all ? [...local, mount("host:/x", "/net", "nfs4")] : local,
    diskUsage: (path) => (measured.push(path), { total: 100, used: 30, free: 65 }),
  };
  observing(calls, { metrics: ["system.filesystem"] }, (meter) => {
    assertEquals(valuesOf(meter.collect(), "system.filesystem.usage"), [30, 65, 5]);
    assertEquals(measured, ["/"]);
  });
});

const scenarios = new URL("scenarios.ts", import.meta.url);

test(
  "a mount whose server is dead does not hang a collection",
  [...NEEDS, "fuse", "cc"],
  async () => {
    await asRoot(scenarios, "besideDeadMount");
  },
);

test("a scope's counters rise as its members come and go", NEEDS, async () => {
  await asRoot(scenarios, "scopeCounters");
});

test("sockets and processes are counted by state, and a zombie drops out", NEEDS, async () => {
  await asRoot(scenarios, "countsByState");
});
