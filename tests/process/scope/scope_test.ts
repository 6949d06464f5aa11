import { assert, assertEquals } from "@std/assert";
import { isolated } from "../../support/isolated.ts";
import { runtime } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { testScenarios } from "./batch.ts";
import { asOrdinaryUser, asRoot, ORDINARY_USER, SANDBOX, SANDBOX_NEEDS } from "./sandbox.ts";
import type { Ending } from "./scenarios.ts";

const SCENARIOS = new URL("scenarios.ts", import.meta.url);

testScenarios(SCENARIOS, {
  daemons: "a scope ends daemons, also under env -i setsid, and spares all others",
  hastyDaemons: "a scope finds daemons that are born while their parent is being added",
  inAWorker: "a Worker that ends takes its scope's members along",
  orphanedByCtrlC: "a scope ends a server that Ctrl-C has orphaned",
  nested: "a scope ends the members of a scope made inside a member",
  oneChildInTwoScopes: "one child may be in two scopes",
  rootGetsOneSignal: "closing again joins the first close, or hurries it",
  withdrawnGuarantee: "a scope withdraws a guarantee that it cannot keep",
  manyChildren: "a scope holds no descriptor for a child that has gone",
  strangerInTheGroup: "a killed caller spares a stranger in its child's group",
  groupFoundedLater: "a killed caller takes along a group that was founded after add()",
}, ["bash"]);

testScenarios(SCENARIOS, { retitledServers: "a scope ends a real nginx and redis" }, [
  "nginx",
  "redis-server",
]);

test(
  "a scope goes on past a member that has hidden itself",
  [...SANDBOX_NEEDS, "python3"],
  async () => {
    const hidepid = ["sh", "-c", 'mount -o remount,hidepid=1 /proc && exec "$@"', "sh"];
    await isolated(SCENARIOS, "hiddenMember", { wrap: [...SANDBOX, ...hidepid, ...ORDINARY_USER] });
  },
);

test("a scope spares the next owner of a child's PID", SANDBOX_NEEDS, async () => {
  await asRoot(SCENARIOS, "reusedPid");
});

test("a killed caller takes npm run dev along", [...SANDBOX_NEEDS, "npm"], async () => {
  const milliseconds = await asOrdinaryUser(SCENARIOS, "npmRunDev");
  assert(milliseconds < 1000, `the port was taken for ${milliseconds} ms`);
});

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
