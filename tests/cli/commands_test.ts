import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { readFileSync } from "node:fs";
import { COMMANDS as LOADERS, COMMANDS_HELP, runCommand } from "../../src/cli/subcommands.ts";
import { HELP as PS_HELP } from "../../src/cli/commands/ps/ps.ts";
import { PS_FIELDS } from "../../src/cli/commands/ps/fields.ts";
import { UsageError } from "../../src/cli/usage.ts";
import { projectPath } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import { HOSTILE, hostpulse, printed } from "./support.ts";

const COMMANDS = COMMANDS_HELP.match(/(?<=^ {2})\w+/gm)!;
const manual = readFileSync(projectPath("docs/cli.md"), "utf8");

async function refusal([name, ...args]: string[]) {
  return (await assertRejects(() => runCommand(name, args), UsageError)).message;
}

test("a bad PID, port, field, interval, flag or word is named", ["linux"], async () => {
  const pids = ["0", "-1", "2147483648", "4294967297", "1.5", "NaN", "0x1", "1e3", " 1", ""];
  const cases = [
    ...pids.flatMap((pid) => [["show", pid], ["limits", pid]]),
    ...["0", "65536", "-80", "http", "80.5"].map((port) => ["port", port]),
    ...["size", "constructor"].flatMap((
      name,
    ) => [["ps", "--sort", name], ["ps", "--fields", name]]),
    ...["0", "3601", "soon"].map((interval) => ["top", "--interval", interval]),
    ...COMMANDS.map((name) => [name, "--verbose"]),
    ["top", "--json"],
    ["system", "all"],
    ["show", "1", "2"],
    ["toString"],
  ];
  for (const words of cases) assertStringIncludes(await refusal(words), `"${words.at(-1)}"`);
  assertEquals(await refusal(["show"]), "a PID is needed");
  assertEquals(await refusal(["port"]), "a port is needed");
  assertEquals(await refusal(["ps", "--sort"]), "--sort needs a value");
  assertMatch(await refusal(["ps", "--fields", "name,"]), /"".*choose from pid, ppid/);
});

test("a hostile argument comes back as text", async () => {
  assertStringIncludes((await hostpulse(["show", HOSTILE])).stderr, "\\x7f\\x9b\\u202e");
});

test("bad usage exits with 2, and a PID that nobody has with 1", async () => {
  const [bad, absent] = await Promise.all([
    hostpulse(["port", "x"]),
    hostpulse(["show", 2 ** 31 - 1]),
  ]);
  assertEquals([bad.code, bad.stdout, absent.code, absent.stdout], [2, "", 1, ""]);
  assertMatch(bad.stderr, /^hostpulse: bad port "x"/);
  assertEquals(absent.stderr, "hostpulse: Process 2147483647 does not exist\n");
});

test("every command has its help, and the manual has every flag and field", async () => {
  for (const name of COMMANDS) {
    const { HELP } = await LOADERS[name]();
    assert(HELP.startsWith(`Usage: hostpulse ${name}`));
    assertStringIncludes(manual, HELP.split("\n")[0].slice("Usage: ".length));
  }
  assertEquals(await printed(["ps", "--help"]), PS_HELP);
  for (const field of Object.keys(PS_FIELDS)) {
    assertMatch(PS_HELP, new RegExp(` ${field}\\b`));
    assertStringIncludes(manual, `\`${field}\``);
  }
});

test("on a platform without a backend each command says so", async () => {
  for (const words of [["ps"], ["show", "1"], ["limits"], ["port", "80"]]) {
    const { code, stdout, stderr } = await hostpulse(words, { as: "unknown" });
    assertEquals([code, stdout], [1, ""]);
    assertMatch(stderr, /^[^\n]+ is not supported on [^\n]+\n$/);
  }
});
