// The portable scenarios on this machine: in a sandbox on Linux, and directly elsewhere.

import process from "node:process";
import { test } from "../../support/test.ts";
import { testScenarios } from "./batch.ts";
import * as portable from "./portable.ts";

if (process.platform === "linux") {
  testScenarios(new URL("portable.ts", import.meta.url), portable.TITLES, []);
} else {
  for (const [name, title] of Object.entries(portable.TITLES)) {
    test(title, () => portable[name as keyof typeof portable.TITLES]());
  }
}
