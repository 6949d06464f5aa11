// What Wine leaves out or cannot be, on the records of c/big_machine.c.

import { assert, assertEquals, assertThrows } from "@std/assert";
import * as api from "../../../../mod.ts";
import { AccessDenied, Process } from "../../../../mod.ts";
import { IPHLPAPI, KERNEL32, NTDLL } from "../../../../src/platform/windows/symbols.ts";
import { pidsOf } from "../../../contract/contract.ts";
import { test } from "../../../support/test.ts";
import { standIn, withLibraries } from "./support.ts";

function onBigMachine(name: string, body: () => unknown) {
  const dll = "big_machine.dll";
  const [ntdll, kernel32, iphlpapi] = [
    standIn(dll, NTDLL),
    standIn(dll, KERNEL32),
    standIn(dll, IPHLPAPI),
  ];
  test(`C records: ${name}`, () => withLibraries({ ntdll, kernel32, iphlpapi }, body));
}

const BOOT = Date.UTC(2024, 0, 1);
const [READ, WRITTEN] = [5 * 2 ** 32, 6 * 2 ** 32];
const IO = {
  readCount: 1,
  writeCount: 2,
  readBytes: READ,
  writeBytes: WRITTEN,
  readChars: READ,
  writeChars: WRITTEN,
};
const range = (first: number, count: number) =>
  Array.from({ length: count }, (_, at) => first + at);

onBigMachine("the clocks run past 2^32 ms", () => {
  assertEquals([api.timeSinceBoot(), api.awakeTime()], [400 * 86400, 300 * 86400]);
});

onBigMachine("130 CPUs in three groups are all counted, and no time twice", () => {
  const cpus = api.percpuTimes();
  assertEquals(cpus.map(({ cpu }) => cpu), range(0, 130));
  assertEquals(cpus.map(({ user }) => user), range(0, 130));
  const { user, system, idle, irq, softirq } = api.cpuTimes();
  assertEquals([user, system, idle, irq, softirq], [8385, 7 * 130, 130_000, 130, 2 * 130]);
  assertEquals([api.cpuCount(), api.physicalCpuCount()], [130, 65]);
  assertEquals(api.cpuStats(), {
    ctxSwitches: 4e9,
    interrupts: 130 * 3e9,
    softInterrupts: 130 * 5,
    syscalls: 12,
  });
});

onBigMachine("frequencies that are told for one group carry that group's numbers", () => {
  const expected = range(0, 40).map((at) => ({
    cpu: 64 + at,
    current: 2000 + at,
    min: null,
    max: 3000,
  }));
  assertEquals(api.percpuFreq(), expected);
});

onBigMachine("affinity spans all groups, or any CPUs of one", () => {
  const process = new Process(400);
  assertEquals(process.cpuAffinity(), range(0, 130));
  for (const cpus of [[0, 63], [64, 103], [104, 129]]) {
    process.setCpuAffinity(cpus);
    assertEquals(process.cpuAffinity(), cpus);
  }
  assertThrows(() => process.setCpuAffinity([63, 64]), RangeError, "0-63, 64-103, 104-129");
  assertThrows(() => process.setCpuAffinity([130]), RangeError, "no CPU 130");
  assertEquals(process.cpuAffinity(), [104, 129]);
});

onBigMachine("swap is the sum of the page files", () => {
  const { total, used } = api.swapMemory();
  assertEquals([total, used], [12 * 2 ** 30, 128 * 4096]);
});

onBigMachine("a process's status comes from its threads", () => {
  assertEquals(api.processTable(["name", "status"]).map(Object.values), [
    [0, "System Idle Process", "running"],
    [4, "System", "sleeping"],
    [100, "protected.exe", "sleeping"],
    [200, "loop-a.exe", "stopped"],
    [204, "loop-b.exe", "running"],
    [300, "orphan.exe", "sleeping"],
    [304, "newcomer.exe", "sleeping"],
    [400, "open.exe", "sleeping"],
  ]);
});

onBigMachine("PIDs 0 and 4 exist without a start time, and nothing can be done to them", () => {
  for (const pid of [0, 4]) {
    const process = new Process(pid);
    assert(api.pidExists(pid) && process.isRunning() && process.equals(new Process(pid)));
    assertEquals([process.exe(), process.cmdline(), process.cwd()], ["", [], ""]);
    assertEquals(process.createTime(), new Date(BOOT));
    for (const signal of [0, "SIGKILL", "SIGSTOP", "SIGCONT"] as const) {
      assertThrows(() => process.sendSignal(signal), AccessDenied);
    }
    assertThrows(() => process.setpriority(0), AccessDenied);
  }
  assertEquals(pidsOf(new Process(100).parents()), [4, 0]);
  assertEquals([1, 5, 401, 404].filter(api.pidExists), []);
});

onBigMachine("a loop of parents ends, and a child older than its parent is none", () => {
  assertEquals(pidsOf(new Process(200).parents()), [204]);
  assertEquals(pidsOf(new Process(200).children({ recursive: true })), [204]);
  assertEquals([new Process(300).parent(), new Process(304).children()], [null, []]);
});

onBigMachine("a protected process's figures come from the snapshot", () => {
  const process = new Process(100);
  const exe = "C:\\protected.exe";
  assertEquals([process.exe(), new Process(300).exe()], [exe, ""]);
  assertEquals(api.processTable(["exe"], { pids: [100, 404] }), [{ pid: 100, exe }]);
  assertEquals(process.createTime(), new Date(BOOT + 10_000));
  assertEquals(process.memoryInfo(), { rss: 5 * 2 ** 30, vms: 2 ** 41 });
  assertEquals(Object.values(process.cpuTimes()), [500, 0.25, null, null]);
  assertEquals([process.ioCounters(), process.numFds()], [IO, 77]);
  assertEquals(
    process.threads(),
    [1000, 1004].map((id) => ({ id, name: null, user: 1, system: 0.5 })),
  );
});

onBigMachine("times, I/O, handles and a long command line come through a handle", () => {
  const process = new Process(400);
  assertEquals([process.ioCounters(), process.numFds()], [IO, 88]);
  assertEquals(Object.values(process.cpuTimes()), [3, 2, null, null]);
  assertEquals(process.cmdline(), ["open.exe", "a b", "x".repeat(2000)]);
});

onBigMachine("faults, switches and private memory come from the snapshot", () => {
  const process = new Process(100);
  // The count of all faults has wrapped, and is below that of the hard ones.
  assertEquals(process.pageFaults(), { minor: 2 ** 32 - 20, major: 30 });
  assertEquals(process.contextSwitches(), { total: 6e9, voluntary: null, involuntary: null });
  const { footprint, peakRss, anonymous, uss } = process.memoryDetails();
  assertEquals([footprint, peakRss, anonymous, uss], [7 * 2 ** 30, 6 * 2 ** 30, 2 ** 32, null]);
  assertThrows(() => process.memoryMaps(), AccessDenied);
});

onBigMachine("a working set that outgrows the buffer is counted, in all and for each map", () => {
  const process = new Process(400);
  const { footprint, uss, anonymous, pss } = process.memoryDetails();
  assertEquals([footprint, uss, anonymous, pss], [2 ** 33, 3001 * 4096, 3000 * 4096, null]);
  assertEquals(process.memoryMaps().map(Object.values), [
    [0x10000n, 0x2010000n, "rw-p", null, 3000 * 4096, null, 3000 * 4096, null],
    [0x7ff000000000n, 0x7ff000010000n, "r-xp", "C:\\open.exe", 2 * 4096, null, 4096, null],
  ]);
});

onBigMachine("each I/O priority becomes the nearest of Windows' own", () => {
  const process = new Process(400);
  const cases = [
    [{ class: "idle" }, { class: "idle", level: null }],
    [{ class: "best-effort", level: 5 }, { class: "best-effort", level: 7 }],
    [{ class: "best-effort", level: 0 }, { class: "best-effort", level: 4 }],
    [{ class: "idle" }, { class: "idle", level: null }],
    [{ class: "none" }, { class: "best-effort", level: 4 }],
  ] as const;
  for (const [asked, expected] of cases) {
    process.setIoPriority(asked);
    assertEquals(process.ioPriority(), expected);
  }
  assertThrows(() => process.setIoPriority({ class: "realtime" }), AccessDenied);
  assertThrows(() => new Process(100).ioPriority(), AccessDenied);
  assertEquals(process.ioPriority(), { class: "best-effort", level: 4 });
});

onBigMachine("wired memory is the non-paged pool", () => {
  assertEquals(api.virtualMemory().wired, 2 ** 21 * 4096);
});

onBigMachine("an interface has its own addresses, and no speed that its driver lacks", () => {
  assertEquals(api.netInterfaces(), [{
    name: "Réseau",
    up: true,
    loopback: false,
    mtu: 9000,
    speed: null,
    duplex: null,
    mac: "02:00:0a:bc:00:01",
    addresses: [
      { family: "ipv4", address: "192.0.2.7", prefixLength: 26, broadcast: "192.0.2.63" },
      { family: "ipv6", address: "fe80::9", prefixLength: 64, broadcast: null },
    ],
  }]);
});

onBigMachine("a socket table that outgrows the buffer is read whole", () => {
  const [listener, ...rest] = api.netConnections("tcp");
  const shared = { fd: null, family: "ipv4", type: "stream" } as const;
  const local = { address: "0.0.0.0", port: 80 };
  assertEquals(listener, { ...shared, pid: 100, local, remote: null, state: "listen" });
  assertEquals(new Process(100).connections("tcp"), [listener]);
  assertEquals([rest.length, rest.at(-1)], [999, {
    ...shared,
    pid: null,
    local: { address: "127.0.0.1", port: 80 },
    remote: { address: "127.0.0.1", port: 256 },
    state: "time-wait",
  }]);
});

onBigMachine("filter drivers and absent adapters are no interfaces", () => {
  assertEquals(api.netIoCounters(), [{
    name: "Réseau",
    bytesSent: 2,
    bytesReceived: 2 ** 40,
    packetsSent: 24,
    packetsReceived: 13,
    errorsIn: 5,
    errorsOut: 6,
    dropsIn: 7,
    dropsOut: 8,
  }]);
});
