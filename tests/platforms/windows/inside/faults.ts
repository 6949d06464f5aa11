// What real Windows does and Wine does not, each put in as a reply.

import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as api from "../../../../mod.ts";
import { AccessDenied, Process, SystemCallError } from "../../../../mod.ts";
import { lazyLibrary } from "../../../../src/ffi/library.ts";
import { Struct } from "../../../../src/ffi/struct.ts";
import { C } from "../../../../src/platform/windows/constants.ts";
import { STRUCTS } from "../../../../src/platform/windows/layouts.ts";
import { Cell, CURRENT_THREAD, tableRows } from "../../../../src/platform/windows/native.ts";
import { Entry } from "../../../../src/platform/windows/process/snapshot.ts";
import { IPHLPAPI, NTDLL } from "../../../../src/platform/windows/symbols.ts";
import { pidsOf } from "../../../contract/contract.ts";
import { until } from "../../../support/children.ts";
import { test } from "../../../support/test.ts";
import {
  altered,
  assertLevel,
  hasEnded,
  namingDevices,
  withLibraries,
  withStage,
  witness,
} from "./support.ts";

/** The reason that a thread waits with during a synchronous read. */
const EXECUTIVE = 0;

function* entriesOf(snapshot: Uint8Array) {
  for (let at = 0, next = 1; next > 0; at += next) {
    const entry = new Entry(snapshot, at);
    next = entry.number("next");
    yield entry;
  }
}

test("a suspended process whose threads wait in a read is stopped, and stays so", () =>
  withStage(async ({ start }) => {
    const { pid, process } = await start("files");
    const ntdll = altered(NTDLL, (real) => ({
      NtQuerySystemInformation(kind, reply, ...rest) {
        const status = real.NtQuerySystemInformation(kind, reply, ...rest);
        if (kind !== C.SystemProcessInformation || status !== 0) return status;
        for (const thread of [...entriesOf(reply!)].flatMap((entry) => entry.threads())) {
          thread.set("state", C.StateWait).set("waitReason", EXECUTIVE);
        }
        return status;
      },
    }));
    await withLibraries({ ntdll }, () => {
      assertEquals(process.status(), "sleeping");
      process.suspend();
      assertEquals(process.status(), "stopped");
      assertEquals(api.processTable(["status"], { pids: [pid] }), [{ pid, status: "stopped" }]);
      process.signalTree(0);
      assertEquals(process.status(), "stopped");
      process.resume();
      assertEquals(process.status(), "sleeping");
    });
  }));

/** Windows names a socket's maker for as long as the socket lives. */
function madeBy(pid: number, port: number) {
  return altered(IPHLPAPI, (real) => ({
    GetExtendedTcpTable(reply, size, sort, family, ...rest) {
      const status = real.GetExtendedTcpTable(reply, size, sort, family, ...rest);
      if (status !== 0 || family !== C.AF_INET) return status;
      for (const row of tableRows(STRUCTS.socketTable, STRUCTS.tcp4, reply!)) {
        if ((row.raw("port")[0] << 8 | row.raw("port")[1]) === port) row.set("pid", pid);
      }
      return status;
    },
  }));
}

test("a listener whose maker has died belongs to the child that inherited it, and no other", () =>
  withStage(async ({ start, ready }) => {
    const port = 3000;
    const maker = await start(`bequeath ${port}`);
    await until("its children are ready", () => ready().length === 3, 120_000);
    const children = maker.process.children();
    const heir = children.find((child) => child.cmdline().includes("idle"))!;
    const owners = () =>
      api.netConnections("tcp").filter(({ local }) => local?.port === port).map(({ pid }) => pid);
    const iphlpapi = madeBy(maker.pid, port);
    const deviceOf = (file: bigint) => witness.is_socket(file) ? "\\Device\\Afd" : "\\Device\\Null";
    const naming = altered(NTDLL, (real) => namingDevices(real, deviceOf));
    try {
      await withLibraries({ iphlpapi, ntdll: naming }, async () => {
        assertEquals(owners(), [maker.pid]);
        maker.process.kill();
        await maker.process.wait();
        assertEquals([owners(), pidsOf(api.processesOnPort(port))], [[heir.pid], [heir.pid]]);
        assertEquals(heir.connections("tcp").map(({ local }) => local?.port), [port]);
        await assertLevel("the search for heirs", owners);
      });

      // The port is still taken where the heir refuses, or has only a connection on that port.
      const refusing = altered(NTDLL, () => ({ NtDuplicateObject: () => C.STATUS_ACCESS_DENIED }));
      const connected = altered(NTDLL, (real) => ({
        ...namingDevices(real, deviceOf),
        NtDeviceIoControlFile: (file, event, apc, context, io, _, ...rest) =>
          real.NtDeviceIoControlFile(
            file,
            event,
            apc,
            context,
            io,
            C.IOCTL_AFD_GET_ADDRESS,
            ...rest,
          ),
      }));
      for (const ntdll of [refusing, connected]) {
        await withLibraries({ iphlpapi, ntdll }, () => {
          assertEquals([owners(), api.processesOnPort(port)], [[null], []]);
        });
      }
    } finally {
      for (const child of children) child.kill();
      await api.waitProcs(children);
    }
  }));

test("a socket table that keeps changing is read again, but not for ever", async () => {
  const failing = (times: number) =>
    altered(IPHLPAPI, (real) => {
      const busy = (call: typeof real.GetExtendedTcpTable): typeof call => {
        let left = times;
        return (...args) => left-- > 0 ? C.STATUS_UNSUCCESSFUL : call(...args);
      };
      return {
        GetExtendedTcpTable: busy(real.GetExtendedTcpTable),
        GetExtendedUdpTable: busy(real.GetExtendedUdpTable),
      };
    });
  await withStage(async ({ start }) => {
    await start("listen 3001");
    await withLibraries({ iphlpapi: failing(5) }, () => {
      assert(api.netConnections("inet").some(({ local }) => local?.port === 3001));
    });
  });
  await withLibraries({ iphlpapi: failing(Infinity) }, () => {
    const error = assertThrows(() => api.netConnections("tcp"), SystemCallError);
    assertStringIncludes(error.message, "STATUS_UNSUCCESSFUL");
  });
});

/** The process opens only for a thread with SeDebugPrivilege, as another account's does. */
function ownedByAnother(pid: number, replacements = {}) {
  return altered(NTDLL, (real) => {
    const guard = (open: typeof real.NtOpenProcess): typeof open => (...args) => {
      assertEquals(witness.process_may_debug(), 0, "the whole process has the privilege");
      const isIt = new Struct(STRUCTS.clientId, args[3]!).number("pid") === pid;
      return isIt && witness.thread_may_debug() !== 1 ? C.STATUS_ACCESS_DENIED : open(...args);
    };
    return {
      NtOpenProcess: guard(real.NtOpenProcess),
      NtOpenThread: guard(real.NtOpenThread),
      ...replacements,
    };
  });
}

test("an elevated caller is served for another account's process, and keeps no privilege", () =>
  withStage(async ({ start }) => {
    const { pid, process, handle } = await start("idle");
    await withLibraries({ ntdll: ownedByAnother(pid) }, async () => {
      assertEquals([process.cwd(), process.cmdline().at(-1)], [new Process().cwd(), "idle"]);
      process.suspend();
      assertEquals(process.status(), "stopped");
      await assertLevel("the privilege", () => process.cwd());
      assertEquals([witness.thread_may_debug(), witness.process_may_debug()], [-1, 0]);
      process.kill();
      await until("it has ended", () => hasEnded(handle));
    });
  }));

test("an ordinary caller is refused, and asks for the privilege only once", () =>
  withStage(async ({ start }) => {
    const { pid, process } = await start("idle");
    let asked = 0;
    const RtlAdjustPrivilege = () => (asked++, C.STATUS_PRIVILEGE_NOT_HELD);
    await withLibraries({ ntdll: ownedByAnother(pid, { RtlAdjustPrivilege }) }, () => {
      assertThrows(() => process.cwd(), AccessDenied);
      assertThrows(() => process.kill(), AccessDenied);
    });
    assertEquals([asked, witness.thread_may_debug()], [1, -1]);
  }));

test("a thread that impersonates keeps its token, and gains nothing", () =>
  withStage(async ({ start }) => {
    const { pid, process } = await start("idle");
    const { RtlImpersonateSelf, NtSetInformationThread } = lazyLibrary(NTDLL)().symbols;
    await withLibraries({ ntdll: ownedByAnother(pid) }, () => {
      RtlImpersonateSelf(C.SecurityImpersonation);
      try {
        assertThrows(() => process.cwd(), AccessDenied);
        assertEquals(witness.thread_may_debug(), 0);
      } finally {
        NtSetInformationThread(CURRENT_THREAD, C.ThreadImpersonationToken, new Cell().bytes, 8);
      }
    });
  }));

/** No process opens. Each snapshot gives its own serial number as every process's handle count. */
function closedMachine() {
  const taken = { count: 0 };
  const ntdll = altered(NTDLL, (real) => ({
    NtOpenProcess: () => C.STATUS_ACCESS_DENIED,
    RtlAdjustPrivilege: () => C.STATUS_PRIVILEGE_NOT_HELD,
    NtQuerySystemInformation(kind, reply, ...rest) {
      const status = real.NtQuerySystemInformation(kind, reply, ...rest);
      if (kind !== C.SystemProcessInformation || status !== 0) return status;
      taken.count++;
      for (const entry of entriesOf(reply!)) entry.set("handles", taken.count);
      return status;
    },
  }));
  return { ntdll, taken };
}

test("a loop over processes that cannot be opened shares the listing's snapshot", () => {
  const { ntdll, taken } = closedMachine();
  return withLibraries({ ntdll }, () => {
    const began = performance.now();
    let seen = 0;
    for (const process of api.processIter()) {
      assert(process.name() && process.memoryInfo() && process.status() && process.cpuTimes());
      seen++;
    }
    const renewals = Math.floor((performance.now() - began) / 50);
    assert(seen > 3 && taken.count <= 1 + renewals, `${taken.count} snapshots for ${seen}`);
  });
});

test("the listing's snapshot serves no one after the caller has yielded, or once it is old", () => {
  const { ntdll } = closedMachine();
  return withLibraries({ ntdll }, async () => {
    const process = new Process();
    assert(process.numFds() < process.numFds());
    api.processIter();
    const during = process.numFds();
    for (const end = performance.now() + 60; performance.now() < end;);
    assert(process.numFds() > during);
    await Promise.resolve();
    assert(process.numFds() < process.numFds());
  });
});
