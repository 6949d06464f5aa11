import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { chmodSync, readFileSync } from "node:fs";
import { optionalLibrary } from "../../src/ffi/library.ts";
import { runtimeFiles } from "../../src/runtime/fallback.ts";
import { LINUX_UPTIME_LIBC, linuxUptime } from "../../src/platform/linux/uptime.ts";
import * as api from "../../src/uptime/mod.ts";
import { buildLibrary } from "../support/c.ts";
import { withFolder } from "../support/children.ts";
import { isolated } from "../support/isolated.ts";
import { test } from "../support/test.ts";
import { assertCurrentUptime, laterBy, overlaidWith, procUptime, put } from "./support.ts";

const SCENARIOS = new URL("scenarios.ts", import.meta.url);
const NAMESPACES = ["linux", "root", "namespaces"];

const btime = () => Number(readFileSync("/proc/stat", "utf8").match(/^btime (\d+)/m)![1]);

test("uptime() agrees with /proc/uptime, call after call", ["linux"], () => {
  for (let round = 0; round < 200; round++) {
    const before = procUptime();
    assertCurrentUptime(api.uptime(), before);
  }
  assertEquals(api.activeBackend(), "linux");
});

test("bootTime() is now minus the uptime, within btime's second", ["linux"], () => {
  const [start, before] = [Date.now(), procUptime()];
  const boot = Number(api.bootTime());
  const [after, end] = [procUptime() + 0.01, Date.now()];
  assert(start - after * 1000 - 1 <= boot && boot <= end - before * 1000 + 1);
  assertEquals(api.backends.linux.bootTime(), new Date(btime() * 1000));
  assertAlmostEquals(boot, btime() * 1000 + 500, 520 + end - start);
});

test("the runtime's figure agrees, and other systems' backends give null", ["linux"], () => {
  const before = procUptime();
  assertCurrentUptime(api.backends.runtime.uptime(), before, 1);
  for (const name of "bsd osx windows solaris beos plan9 amiga syllable riscos mac".split(" ")) {
    assertEquals([api.backends[name].uptime(), api.backends[name].bootTime()], [null, null], name);
  }
});

test(
  "in a time namespace all figures are its own; awakeTime() has no suspend",
  NAMESPACES,
  async () => {
    const before = procUptime();
    const seen = await isolated(SCENARIOS, "readings", { wrap: laterBy(1e6) });
    for (const seconds of [...seen.uptimes, seen.timeSinceBoot]) {
      assertCurrentUptime(seconds - 1e6, before);
    }
    assertCurrentUptime(seen.sinceBootTime - 1e6, before - 1, 1);
    assert(seen.awakeTime > 0 && seen.awakeTime <= procUptime() + 0.01);
  },
);

test(
  "an overlay of /proc/uptime counts, but not for timeSinceBoot()",
  NAMESPACES,
  () =>
    withFolder(async (folder) => {
      const before = procUptime();
      const wrap = overlaidWith(put(`${folder}/uptime`, "60.00 0.00\n"));
      const seen = await isolated(SCENARIOS, "readings", { wrap });
      assertEquals(seen.uptimes, [60, 60]);
      assertAlmostEquals(seen.sinceBootTime, 60, 1);
      assertCurrentUptime(seen.timeSinceBoot, before);
    }),
);

test(
  "a /proc/uptime that is denied is passed over",
  NAMESPACES,
  () =>
    withFolder(async (folder) => {
      const before = procUptime();
      const file = put(`${folder}/uptime`, "0.00 0.00\n");
      chmodSync(file, 0o600);
      const seen = await isolated(SCENARIOS, "readingsAsNobody", { wrap: overlaidWith(file) });
      for (const seconds of seen.uptimes) assertCurrentUptime(seconds, before, 1);
      assertAlmostEquals(seen.sinceBootTime, seen.timeSinceBoot, 2);
    }),
);

test("an overlay that comes and goes is followed", NAMESPACES, () =>
  withFolder(async (folder) => {
    const before = procUptime();
    const args = [put(`${folder}/uptime`, "60.00 0.00\n")];
    const seen = await isolated(SCENARIOS, "acrossOverlay", { wrap: ["unshare", "--mount"], args });
    assertEquals(seen.covered, 60);
    for (const seconds of [...seen.before, seen.after]) assertCurrentUptime(seconds, before);
  }));

test("a clock step moves bootTime() and leaves uptime() alone", ["linux"], async () => {
  const start = procUptime();
  const { before, after } = await isolated(SCENARIOS, "acrossClockStep", { args: [3_600_000] });
  assertCurrentUptime(after.uptime, start);
  assertAlmostEquals(after.boot - before.boot, 3_600_000, 1000);
});

test(
  "posix reads a database that the C library wrote",
  ["linux"],
  () =>
    withFolder(async (folder) => {
      const args = [buildLibrary("uptime_utmpx"), put(`${folder}/utmp`, "")];
      assertEquals(await isolated(SCENARIOS, "fromUtmpx", { args }), 1_700_000_000_250);
    }),
);

const ROUTES = { "through libc": LINUX_UPTIME_LIBC.linux, "without FFI": undefined };

for (const [route, spec] of Object.entries(ROUTES)) {
  const backendAt = (procRoot: string) =>
    linuxUptime({ libc: optionalLibrary(spec), files: runtimeFiles, procRoot, now: Date.now });

  test(
    `linux reads its files afresh, however long they are, ${route}`,
    ["linux"],
    () =>
      withFolder((root) => {
        const linux = backendAt(root);
        for (const seconds of [0, 9417633.84]) {
          put(`${root}/uptime`, `${seconds.toFixed(2)} 5.00\n`);
          assertEquals(linux.uptime(), seconds);
        }
        assertEquals(linux.bootTime(), null);
        put(`${root}/stat`, `${"cpu0 1 2 3 4 5 6 7 8 9 10\n".repeat(1024)}btime 1700000000\n`);
        assertEquals(linux.bootTime(), new Date(1_700_000_000_000));
      }),
  );

  test(
    `linux turns to sysinfo() when the file is missing or is junk, ${route}`,
    ["linux"],
    () =>
      withFolder((root) => {
        for (const text of [undefined, "", "soon\n", "-5.00 0.00\n", "12abc 0\n"]) {
          if (text !== undefined) put(`${root}/uptime`, text);
          const before = procUptime();
          if (spec) assertCurrentUptime(backendAt(root).uptime(), before, 1);
          else assertEquals(backendAt(root).uptime(), null);
        }
      }),
  );
}
