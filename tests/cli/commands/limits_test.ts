import { assertEquals } from "@std/assert";
import { withChild } from "../../support/children.ts";
import { output } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { cellsOf, cliCommand, hostpulse, json, printed } from "../support.ts";

const LIMITED = ["prlimit", "--nofile=1100:1200", "--memlock=49152", "--cpu=90"];

test("limits PID agrees with prlimit(1)", ["linux", "prlimit"], async () => {
  await withChild([...LIMITED, "sh", "-c", "echo; read line"], async ({ pid }) => {
    const listing = await output([
      "prlimit",
      `-p${pid}`,
      "--raw",
      "--noheadings",
      "-oRESOURCE,SOFT,HARD",
    ]);
    const value = (word: string) => word === "unlimited" ? word : Number(word);
    const expected = listing.trim().split("\n").map((line) => line.split(" "))
      .map(([name, soft, hard]) => [name.toLowerCase(), { soft: value(soft), hard: value(hard) }]);
    assertEquals(await json(["limits", pid]), Object.fromEntries(expected));

    const text = await printed(["limits", pid]);
    assertEquals(cellsOf(text, "nofile"), ["1,100", "1,200", "open files"]);
    assertEquals(cellsOf(text, "memlock").slice(0, 2), ["48.0 KiB", "48.0 KiB"]);
    assertEquals(cellsOf(text, "cpu").slice(0, 2), ["90 s", "90 s"]);
  });
});

test("limits without a PID gives the inherited ones", ["linux", "prlimit"], async () => {
  const limits = JSON.parse(await output([...LIMITED, ...cliCommand(["limits", "--json"])]));
  assertEquals([limits.cpu, limits.nofile.hard], [{ soft: 90, hard: 90 }, 1200]);
});

test("limits says so where the platform has none", async () => {
  const { code, stdout, stderr } = await hostpulse(["limits"], { as: "sparse" });
  assertEquals([code, stdout], [1, ""]);
  assertEquals(stderr, "hostpulse: Reading resource limits is not supported on Sparse\n");
});
