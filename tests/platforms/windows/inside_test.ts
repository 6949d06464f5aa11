// Runs the tests of inside/ under Wine.

import { programsEnv } from "./programs.ts";
import { reportFromWine, WINDOWS_RUNTIMES } from "./wine.ts";

const env = programsEnv();
await Promise.all(WINDOWS_RUNTIMES.map((runtime) => {
  const file = runtime === "node" ? "all" : "every_runtime";
  return reportFromWine(runtime, `tests/platforms/windows/inside/${file}.ts`, { env });
}));
