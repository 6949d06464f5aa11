import { once } from "../../../src/memo.ts";
import { test } from "../../support/test.ts";
import { asOrdinaryUser, SANDBOX_NEEDS } from "./sandbox.ts";

/** A test for each scenario, by name and title. They share one sandbox, since a runtime starts slowly. */
export function testScenarios(
  module: URL,
  titles: Record<string, string>,
  needs: string[],
  sandbox = asOrdinaryUser,
) {
  const runner = new URL("sandbox.ts", import.meta.url);
  const failures = once(() => sandbox(runner, "runScenarios", module.href, Object.keys(titles)));
  for (const [name, title] of Object.entries(titles)) {
    test(title, [...SANDBOX_NEEDS, ...needs], async () => {
      const failure = (await failures())[name];
      if (failure !== null) throw new Error(failure);
    });
  }
}
