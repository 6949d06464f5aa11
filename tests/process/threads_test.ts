import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { Process } from "../../mod.ts";
import { parseIoCounters } from "../../src/platform/linux/process/holdings.ts";
import { askPsutil, type Step, withHolder } from "../system/network/support.ts";
import { until, withFolder } from "../support/children.ts";
import { test } from "../support/test.ts";

test("each thread has its ID, its name and its own CPU time", ["linux"], () => {
  const names = ["busy", "a) Z 1 (b", "a\nb"];
  return withHolder(names.map((name): Step => ["thread", name]), ({ pid }, started) => {
    const threads = new Process(pid).threads();
    assertEquals(
      new Map(threads.map(({ id, name }) => [id, name])),
      new Map([[pid, "resource_holder"], ...started.map(({ id }, n) => [id, names[n]] as const)]),
    );
    for (const { name, user, system } of threads) {
      assertEquals(user + system > 0.07 && user + system < 0.5, name === "busy");
    }
  });
});

test(
  "threads and I/O agree with psutil",
  ["linux", "psutil"],
  () =>
    withFolder((folder) =>
      withHolder([["w", `${folder}/f`], ["write", 25], ["thread", "busy"]], async ({ pid }) => {
        const process = new Process(pid);
        await until("it rests", () => process.status() === "sleeping");
        assert(process.ioCounters().writeCount > 25);
        const [threads, io] = await askPsutil(
          pid,
          "[sorted(process.threads()), process.io_counters()]",
        );
        assertEquals(process.threads().map(({ id, user, system }) => [id, user, system]), threads);
        assertEquals(Object.values(process.ioCounters()), io);
      })
    ),
);

test(
  "threads and sockets that vanish meanwhile are skipped",
  ["linux"],
  () =>
    withHolder([["tcp", "::1"], ["churn", "/dev/null"]], ({ pid }, [{ fd }]) => {
      const process = new Process(pid);
      for (let round = 0; round < 300; round++) {
        assert(process.threads().some(({ id }) => id === pid));
        assert(process.connections("unix").every((socket) => socket.fd !== fd));
        process.setCpuAffinity(process.cpuAffinity());
      }
    }),
);

test("/proc/PID/io gives back the figures that it was printed from", () => {
  const figure = fc.maxSafeNat();
  const counters = fc.record(
    {
      readCount: figure,
      writeCount: figure,
      readBytes: figure,
      writeBytes: figure,
      readChars: figure,
      writeChars: figure,
    },
    { noNullPrototype: true },
  );
  fc.assert(
    fc.property(counters, figure, (io, other) => {
      const text = `rchar: ${io.readChars}\nwchar: ${io.writeChars}\nsyscr: ${io.readCount}\n` +
        `syscw: ${io.writeCount}\nread_bytes: ${io.readBytes}\nwrite_bytes: ${io.writeBytes}\n` +
        `cancelled_write_bytes: ${other}\n`;
      assertEquals(parseIoCounters(text), io);
      assertEquals(parseIoCounters(text.replace("\nwrite_bytes", "\nother")), null);
    }),
    { seed: 8 },
  );
});
