// The files and the memory that a real Windows process holds.

import { assert, assertEquals, assertThrows } from "@std/assert";
import fs from "node:fs";
import { basename, join } from "node:path";
import { AccessDenied, type OpenFile, Process, SystemCallError } from "../../../../mod.ts";
import { Struct } from "../../../../src/ffi/struct.ts";
import { C } from "../../../../src/platform/windows/constants.ts";
import { windowsContext } from "../../../../src/platform/windows/context.ts";
import { objectName } from "../../../../src/platform/windows/files.ts";
import { STRUCTS } from "../../../../src/platform/windows/layouts.ts";
import { KERNEL32, NTDLL } from "../../../../src/platform/windows/symbols.ts";
import { assertAscending } from "../../../contract/contract.ts";
import { withFolder } from "../../../support/children.ts";
import { runtime } from "../../../support/runtime.ts";
import { test } from "../../../support/test.ts";
import {
  altered,
  assertLevel,
  namingDevices,
  program,
  win32,
  withLibraries,
  withStage,
  witness,
} from "./support.ts";

const windows = windowsContext({ arch: "x64" });

/** The subject names each file after its mode. */
const modes = (files: OpenFile[]) => files.map(({ path }) => basename(path)).sort();

test("open files have their path, mode and position, and no folder, device or pipe is one", () =>
  withStage(async ({ start, folder }) => {
    const { process } = await start("files");
    const files = process.openFiles();
    assertAscending(files.map(({ fd }) => fd));
    assertEquals(
      files.map(({ path, mode, position }) => [path, mode, position]).sort(),
      [["a+", 0], ["a", 0], ["r+", 0], ["r", 5 * 2 ** 32], ["w", 5]]
        .map(([mode, position]) => [join(folder, mode as string), mode, position]),
    );
    await assertLevel("openFiles", () => process.openFiles());
    const shut = await start(`protect ${C.PROCESS_QUERY_LIMITED_INFORMATION | C.SYNCHRONIZE}`);
    assertThrows(() => shut.process.openFiles(), AccessDenied);
  }));

test("a file that the runtime opens has the mode that it was opened with", () =>
  withFolder((folder) => {
    const path = join(folder, "a b 日本");
    for (const mode of ["w", "r", "r+", "a", "a+"]) {
      const file = fs.openSync(path, mode);
      try {
        if (mode === "w") fs.writeSync(file, "12345");
        const found = new Process().openFiles().filter((each) => each.path === path);
        const expected = [mode, mode === "w" ? 5 : 0];
        // Deno holds two handles for each descriptor.
        const handles = Array(runtime === "deno" ? 2 : 1).fill(expected);
        assertEquals(found.map(({ mode, position }) => [mode, position]), handles);
      } finally {
        fs.closeSync(file);
      }
    }
  }));

test("a deleted file is left out, and a thread that cannot start leaves nothing open", () =>
  withStage(async ({ start }) => {
    const { process } = await start("files");
    const deleting = altered(NTDLL, (real) => ({
      NtQueryInformationFile(file, io, reply, size, kind) {
        const status = real.NtQueryInformationFile(file, io, reply, size, kind);
        if (
          kind === C.FileStandardInformation && objectName(windows, BigInt(file))?.endsWith("+")
        ) {
          new Struct(STRUCTS.fileStandard, reply!).set("isDeleted", 1);
        }
        return status;
      },
    }));
    await withLibraries(
      { ntdll: deleting },
      () => assertEquals(modes(process.openFiles()), ["a", "r", "w"]),
    );
    const starved = altered(NTDLL, () => ({ NtQueueApcThread: () => C.STATUS_NO_MEMORY }));
    const fail = () => assertThrows(() => process.openFiles(), SystemCallError, "out of memory");
    await withLibraries({ ntdll: starved }, () => assertLevel("a failed start", fail));
  }));

test("a pipe is asked for nothing but its device", () =>
  withStage(async ({ start }) => {
    const { process } = await start("files");
    const nameOf = (file: number | bigint) => objectName(windows, BigInt(file)) ?? "";
    const [seen, asked] = [new Set<string>(), new Set<string>()];
    const ntdll = altered(NTDLL, (real) => {
      const { NtQueryInformationFile } = namingDevices(real, (file) => {
        seen.add(nameOf(file));
        return /NamedPipe/.test(nameOf(file)) ? "\\Device\\NamedPipe" : "\\Device\\HarddiskVolume1";
      });
      return {
        NtQueryObject(file, ...rest) {
          asked.add(nameOf(file));
          return real.NtQueryObject(file, ...rest);
        },
        NtQueryVolumeInformationFile(file, ...rest) {
          asked.add(nameOf(file));
          return real.NtQueryVolumeInformationFile(file, ...rest);
        },
        NtQueryInformationFile(file, io, reply, size, kind) {
          if (kind !== C.FileVolumeNameInformation) asked.add(nameOf(file));
          return NtQueryInformationFile!(file, io, reply, size, kind);
        },
        NtQueueApcThread(thread, routine, first, ...rest) {
          asked.add(nameOf(first));
          return real.NtQueueApcThread(thread, routine, first, ...rest);
        },
      };
    });
    await withLibraries({ ntdll }, () => assertEquals(process.openFiles().length, 5));
    assertEquals([seen, asked].map((names) => /NamedPipe/.test([...names].join())), [true, false]);
  }));

/** With this, the first query about the subject's file "r+" never returns. */
const blockingKernel32 = () =>
  altered(KERNEL32, (real) => ({
    GetProcAddress: (module, name) =>
      new TextDecoder().decode(name!).startsWith("GetFileInformationByHandle")
        ? witness.blocking_probe()
        : real.GetProcAddress(module, name),
  }));

test("a file that never answers is left out, and leaves no thread or handle behind", () =>
  withStage(async ({ start }) => {
    const { process } = await start("files");
    await withLibraries({ kernel32: blockingKernel32() }, async () => {
      assertEquals(modes(process.openFiles()), ["a", "a+", "r", "w"]);
      const threads = new Process().numThreads();
      await assertLevel("a stuck file", () => process.openFiles(), 3);
      assert(new Process().numThreads() < threads + 3);
    });
  }));

test("a file on a dead server is not even asked for its kind of device", () =>
  withStage(async ({ start }) => {
    const { process } = await start("files");
    const isDead = (file: number | bigint) => objectName(windows, BigInt(file))?.endsWith("\\r+");
    const ntdll = altered(NTDLL, (real) => ({
      ...namingDevices(
        real,
        (file) => isDead(file) ? "\\Device\\Mup" : "\\Device\\HarddiskVolume1",
      ),
      NtQueryVolumeInformationFile(file, ...rest) {
        assert(!isDead(file), "this query would hang");
        return real.NtQueryVolumeInformationFile(file, ...rest);
      },
    }));
    await withLibraries({ ntdll, kernel32: blockingKernel32() }, () => {
      assertEquals(modes(process.openFiles()), ["a", "a+", "r", "w"]);
    });
  }));

test("Windows' list of one process's handles gives the same files as Wine's list of all", () =>
  withStage(async ({ start }) => {
    const { process } = await start("files");
    const ntdll = altered(NTDLL, (real) => ({
      NtQuerySystemInformation: () => C.STATUS_ACCESS_DENIED,
      NtQueryInformationProcess(handle, kind, reply, size, needed) {
        if (kind !== C.ProcessHandleInformation) {
          return real.NtQueryInformationProcess(handle, kind, reply, size, needed);
        }
        return witness.snapshot_handles(win32.GetProcessId(handle), reply, needed);
      },
    }));
    const expected = process.openFiles();
    assertEquals(expected.length, 5);
    await withLibraries({ ntdll }, () => assertEquals(process.openFiles(), expected));
  }));

test("maps show reserved, committed and shared memory, and the program", () =>
  withStage(async ({ start, folder }) => {
    const { process } = await start("map");
    const maps = process.memoryMaps();
    const placed = maps.filter(({ start }) => start >= 0x500000000n && start <= 0x600000000n);
    assertEquals(
      placed.map(({ start, end, permissions, path }) => [start, end, permissions, path]),
      [
        [0x500000000n, 0x500001000n, "r-xp", null],
        [0x500001000n, 0x500100000n, "---p", null],
        [0x600000000n, 0x600002000n, "rw-s", join(folder, "mapped")],
      ],
    );
    const code = maps.filter(({ permissions }) => permissions === "r-xp").map(({ path }) => path);
    assert(code.includes(program("subject.exe")), code.join());
  }));
