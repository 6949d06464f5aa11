// The command without a subcommand.

import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { withZoneOnce } from "../../../src/cli/commands/uptime/boot.ts";
import { withFolder } from "../../support/children.ts";
import { output, projectPath, run, scriptCommand } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import {
  assertCurrentUptime,
  laterBy,
  overlaidWith,
  procUptime,
  put,
} from "../../uptime/support.ts";

const NAMESPACES = ["linux", "root", "namespaces"];

const cli = (...args: string[]) => scriptCommand(projectPath("cli.ts"), args);

test("with no arguments it prints the uptime", NAMESPACES, () =>
  withFolder(async (folder) => {
    const overlay = overlaidWith(put(`${folder}/uptime`, "9417633.84 0.00\n"));
    assertEquals(await output([...overlay, ...cli()]), "Uptime: 109 days, 33.84 seconds.\n");
  }));

test("in a time namespace it prints that namespace's uptime", NAMESPACES, async () => {
  const offset = 5000 * 86400 - Math.floor(procUptime());
  assertMatch(await output([...laterBy(offset), ...cli()]), /^Uptime: 5000 days[,.]/);
});

test("--json gives the uptime, the boot time and the backend", ["linux"], async () => {
  const before = procUptime();
  const { uptime, bootTime, ...rest } = JSON.parse(await output(cli("--json")));
  assertCurrentUptime(uptime, before);
  assertEquals(new Date(bootTime).toISOString(), bootTime);
  assertAlmostEquals(Date.parse(bootTime), Date.now() - procUptime() * 1000, 1000);
  assertEquals(rest, { backend: "linux" });
});

/** Holds `-b` against date(1), byte for byte, give or take the second that btime rounds off. */
async function assertBootedLikeDate(flag: string, format: string, env: Record<string, string>) {
  const inHex = (...command: string[]) =>
    output(["sh", "-c", '"$@" | od -An -tx1', "sh", ...command], { env });
  const btime = Number(readFileSync("/proc/stat", "utf8").match(/^btime (\d+)/m)![1]);
  const dates = [btime - 1, btime, btime + 1]
    .map((seconds) => inHex("date", `--date=@${seconds}`, `+Booted: ${format}.`));
  const printed = await inHex(...cli(flag));
  assert((await Promise.all(dates)).includes(printed), printed);
}

test("-b follows TZ as date does", ["linux", "date", "od"], async () => {
  await assertBootedLikeDate("-b", "%c %Z", { TZ: "Europe/Berlin", LC_ALL: "C" });
  await assertBootedLikeDate("--boot", "%c %Z", { TZ: "<-03>3", LC_ALL: "no_SUCH.locale" });
});

test(
  "-b follows the locale and its encoding, and names the zone once",
  ["linux", "locale-gen"],
  () =>
    withFolder(async (LOCPATH) => {
      // The first has the zone in its own format. The second is not UTF-8, and its names not ASCII.
      for (
        const [name, charset, format] of [["en_US", "ISO-8859-1", "%c"], [
          "ru_RU",
          "KOI8-R",
          "%c %Z",
        ]]
      ) {
        await output(["localedef", "-i", name, "-f", charset, `${LOCPATH}/${name}`]);
        await assertBootedLikeDate("-b", format, { LOCPATH, LC_ALL: name, TZ: "CET-1" });
      }
    }),
);

test("a zone that only looks like part of the date is still named", () => {
  assertEquals(withZoneOnce("2026-03-01 10:00", "-03"), "2026-03-01 10:00 -03");
  assertEquals(withZoneOnce("2026-03-01 10:00 -03", "-03"), "2026-03-01 10:00 -03");
  assertEquals(withZoneOnce("1 CEST-day ", "EST"), "1 CEST-day EST");
});

test("--version is that of both manifests, and --help names every flag", async () => {
  const printed = await output(cli("--version"));
  for (const manifest of ["deno.json", "package.json"]) {
    const { version } = JSON.parse(readFileSync(projectPath(manifest), "utf8"));
    assertEquals(printed, `hostpulse ${version}\n`);
  }
  assertMatch(await output(cli("--help")), /^Usage: hostpulse.*--boot.*--json.*--version/s);
});

test("an unknown flag or word is named, and the exit code is 2", async () => {
  const cases = [["--frob"], ["-z"], ["frob"], ["-b", "007"], ["--boot", "false"], ["--json=1"]];
  await Promise.all(cases.map(async (args) => {
    const { code, stdout, stderr } = await run(cli(...args));
    assertEquals([code, stdout], [2, ""], args.join(" "));
    assertMatch(stderr, new RegExp(`^hostpulse: .*"${args.at(-1)}".*\nTry .*\n$`));
  }));
});

test("an argument that is quoted back cannot steer the terminal", async () => {
  assertMatch((await run(cli("--\x1b[2J\x9b\u202e"))).stderr, /^[ -~\n]+$/);
});

test("a closed pipe ends it quietly", ["posix"], async () => {
  // It starts only once the reading end has been closed.
  const child = spawn("sh", ["-c", 'read go; exec "$@"', "sh", ...cli()]);
  let stderr = "";
  child.stderr.on("data", (text) => stderr += text);
  await once(child.stdout.destroy(), "close");
  child.stdin.end("\n");
  assertEquals([(await once(child, "close"))[0], stderr], [0, ""]);
});

test("output that cannot be written is an error, without a stack trace", ["linux"], async () => {
  const { code, stderr } = await run(["sh", "-c", 'exec "$@" >/dev/full', "sh", ...cli()]);
  assertEquals(code, 1);
  assertMatch(stderr, /^hostpulse: .*no space left.*\n$/i);
});
