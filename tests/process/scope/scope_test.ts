import { assert, assertEquals } from "@std/assert";
import { puppetPath } from "../../support/puppet.ts";
import { runtime } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { asOrdinaryUser, asRoot, SANDBOX_NEEDS } from "./sandbox.ts";
import type { Ending } from "./scenarios.ts";

const SCENARIOS = new URL("scenarios.ts", import.meta.url);

function scenario(title: string, name: string, needs: string[] = []) {
  test(title, [...SANDBOX_NEEDS, ...needs], () => asOrdinaryUser(SCENARIOS, name));
}

scenario("a scope ends daemons, also under env -i setsid, and spares all others", "daemons");
scenario("a scope ends a real nginx and redis", "retitledServers", ["nginx", "redis-server"]);
scenario("a scope ends a server that Ctrl-C has orphaned", "orphanedByCtrlC");
scenario("a scope ends the members of a scope made inside a member", "nested");
scenario("one child may be in two scopes", "oneChildInTwoScopes");
scenario("closing again joins the first close, or hurries it", "rootGetsOneSignal");
scenario("a scope withdraws a guarantee that it cannot keep", "withdrawnGuarantee");
scenario("a killed caller spares a stranger in its child's group", "strangerInTheGroup", ["bash"]);
scenario("a killed caller takes along a group that was founded after add()", "groupFoundedLater");

test("a scope spares the next owner of a child's PID", SANDBOX_NEEDS, async () => {
  await asRoot(SCENARIOS, "reusedPid");
});

test("a killed caller takes npm run dev along", [...SANDBOX_NEEDS, "npm"], async () => {
  const milliseconds = await asOrdinaryUser(SCENARIOS, "npmRunDev");
  assert(milliseconds < 1000, `the port was taken for ${milliseconds} ms`);
});

test(
  "a scope holds no descriptor for a child that has gone",
  [...SANDBOX_NEEDS, "cc"],
  async () => {
    // The ordinary user could not build it.
    puppetPath();
    await asOrdinaryUser(SCENARIOS, "manyChildren");
  },
);

async function assertEndings(cases: [Ending, string][]) {
  const endings = await asOrdinaryUser(SCENARIOS, "endings", cases.map(([ending]) => ending));
  assertEquals(endings, cases.map(([{ habit }, expected]) => `${habit} ${expected}`));
}

test("killOnExit covers each way to end, and keeps the exit status", SANDBOX_NEEDS, async () => {
  await assertEndings([
    [{ habit: "returns" }, "0"],
    [{ habit: "keeps" }, "0, daemon left"],
    [{ habit: "exits" }, "3"],
    [{ habit: "throws" }, "1"],
    [{ habit: "rejects" }, "1"],
    ...["SIGINT", "SIGTERM", "SIGHUP"].map((signal): [Ending, string] => {
      return [{ habit: "stays", signals: [signal] }, signal];
    }),
  ]);
});

test("killOnExit leaves the caller's own handling as it is", SANDBOX_NEEDS, async () => {
  const twice = ["SIGTERM", "SIGTERM"];
  const onDeno: [Ending, string][] = [
    [{ habit: "deno-exits" }, "5"],
    [{ habit: "deno-listens", signals: twice }, "SIGTERM"],
    [{ habit: "deno-catches", handles: 2, signals: ["SIGTERM"] }, "SIGTERM"],
  ];
  // Node gives an inherited SIG_IGN back its default action, with or without a scope.
  const underNohup = runtime === "node" ? ["SIGHUP"] : ["SIGHUP", "SIGTERM"];
  await assertEndings([
    [{ habit: "catches", handles: 2, signals: ["SIGTERM"] }, "4"],
    [{ habit: "listens-before", signals: twice }, "SIGTERM"],
    [{ habit: "listens-after", signals: twice }, "SIGTERM"],
    [{ habit: "reraises", signals: ["SIGTERM"] }, "SIGTERM"],
    [{ habit: "stays", wrap: ["nohup"], signals: underNohup }, underNohup.at(-1)!],
    ...runtime === "deno" ? onDeno : [],
  ]);
});
