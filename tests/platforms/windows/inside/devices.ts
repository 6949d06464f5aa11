// Logins, disks, the battery, services and the heap: Wine's own where it has them, or c/office.c's.

import { assert, assertEquals, assertThrows } from "@std/assert";
import process from "node:process";
import * as api from "../../../../mod.ts";
import { lazyLibrary } from "../../../../src/ffi/library.ts";
import { C } from "../../../../src/platform/windows/constants.ts";
import { ADVAPI32, KERNEL32, NTDLL, WTSAPI32 } from "../../../../src/platform/windows/symbols.ts";
import { assertBetween, MIB } from "../../../contract/contract.ts";
import { test } from "../../../support/test.ts";
import { altered, assertLevel, program, standIn, withLibraries, witness } from "./support.ts";

const OFFICE = "office.dll";
const NEW_YEAR = Date.UTC(2024, 0, 1);

const { count_outstanding } = lazyLibrary({
  names: [program(OFFICE)],
  symbols: { count_outstanding: { parameters: [], result: "i32" } },
})().symbols;

test("users are the sessions with a login, each with its client's address", () =>
  withLibraries({ wtsapi32: standIn(OFFICE, WTSAPI32) }, () => {
    const started = new Date(NEW_YEAR);
    assertEquals(api.users().map(Object.values), [
      ["Zoë", "Console", null, started, null],
      ["twenty-letters-long!", "RDP-Tcp#0", "192.0.2.1", new Date(NEW_YEAR + 1000), null],
      ["six", "RDP-Tcp#1", "2001:db8::1", started, null],
      ["away", null, null, started, null],
    ]);
    assertEquals(count_outstanding(), 0);
  }));

test("without wtsapi32 there are no logins, and a manager that fails is named", async () => {
  const absent = lazyLibrary({ ...WTSAPI32, names: [program("absent.dll")] });
  await withLibraries({ wtsapi32: absent }, () => assertEquals(api.users(), []));
  const wtsapi32 = altered(WTSAPI32, () => ({ WTSEnumerateSessionsW: () => 0 }));
  await withLibraries(
    { wtsapi32 },
    () => assertThrows(api.users, api.Unsupported, "session manager"),
  );
});

function officeDisks(replacements = {}) {
  const { NtOpenFile, NtDeviceIoControlFile } = standIn(OFFICE, NTDLL)().symbols;
  const { QueryDosDeviceW } = standIn(OFFICE, KERNEL32)().symbols;
  const isDisk = (handle: number | bigint) => [2, 7, 40].includes(Number(handle));
  return {
    kernel32: altered(KERNEL32, () => ({ QueryDosDeviceW })),
    ntdll: altered(NTDLL, (real) => ({
      NtOpenFile,
      NtDeviceIoControlFile,
      NtClose: (handle) => isDisk(handle) ? 0 : real.NtClose(handle),
      ...replacements,
    })),
  };
}

test("disks of any number are counted, past one that keeps no figures and past a wrap", () =>
  withLibraries(officeDisks(), async () => {
    const [first, second, ...rest] = api.diskIoCounters();
    assertEquals(first, {
      name: "PhysicalDrive2",
      readCount: 1,
      writeCount: 2,
      readBytes: 2 * 2 ** 32,
      writeBytes: 512,
      readTime: 1.5,
      writeTime: 4,
      readMerged: null,
      writeMerged: null,
      busyTime: null,
      physical: true,
    });
    assertEquals([second.name, second.readCount, rest], ["PhysicalDrive40", 2 ** 32 - 16, []]);
    assertEquals(api.diskIoCounters()[1].readCount, 2 ** 32 + 16);
    await assertLevel("diskIoCounters", api.diskIoCounters);
  }));

test("where no disk gives figures, the error says why", async () => {
  await withLibraries(
    officeDisks({ NtDeviceIoControlFile: () => C.STATUS_INVALID_DEVICE_REQUEST }),
    () => assertThrows(api.diskIoCounters, api.Unsupported, "diskperf -y"),
  );
  await withLibraries(
    officeDisks({ NtOpenFile: () => C.STATUS_ACCESS_DENIED }),
    () => assertThrows(api.diskIoCounters, api.AccessDenied, "disks"),
  );
});

test("a battery has its charge and its time", () =>
  withLibraries({ kernel32: standIn(OFFICE, KERNEL32) }, () => {
    assertEquals(api.battery(), { percent: 23, pluggedIn: false, timeLeft: 1800 });
  }));

test("Wine's services have their settings, and each that runs has its process", () => {
  const services = api.services();
  const { displayName, startType, command, username } = services
    .find(({ name }) => name === "Spooler")!;
  assertEquals(
    [displayName, startType, command?.toLowerCase(), username],
    ["Print Spooler", "manual", "c:\\windows\\system32\\spoolsv.exe", "LocalSystem"],
  );
  const running = services.filter(({ status }) => status === "running");
  assert(running.length > 0);
  for (const { pid, command } of running) {
    const name = new api.Process(pid!).name().toLowerCase();
    assert(pid !== process.pid && command!.toLowerCase().includes(name), `${name}: ${command}`);
  }
});

test("a list of services is read to its end, past those that refuse or lack a text", () =>
  withLibraries({ advapi32: standIn(OFFICE, ADVAPI32) }, () => {
    assertEquals(api.services().map(Object.values), [
      ["Spooler", "Anzeigé", "running", 400, "automatic", "a.exe -k", "LocalSystem", "Prints."],
      ["Secret", "Anzeigé", "stopped", null, null, null, null, null],
      ["Untranslated", "Anzeigé", "pause-pending", 400, "disabled", "a.exe -k", null, null],
    ]);
    assertEquals(count_outstanding(), 0);
  }));

test("the heap's figures follow a block, and Wine's placeholder is never called", async () => {
  assertThrows(api.nativeHeap, api.Unsupported);
  const kernel32 = altered(KERNEL32, () => ({
    GetProcAddress: () => 0n,
    HeapSummary: witness.summarize_heap,
  }));
  await withLibraries({ kernel32 }, () => {
    const before = api.nativeHeap().used;
    const blocks = Array.from({ length: 256 }, () => witness.take_from_heap(MIB / 4));
    const during = api.nativeHeap().used;
    blocks.forEach((block) => witness.return_to_heap(block));
    api.trimNativeHeap();
    assertBetween(during - before, 48 * MIB, 80 * MIB, "the growth");
    assertBetween(during - api.nativeHeap().used, 48 * MIB, 80 * MIB, "the fall");
  });
});
