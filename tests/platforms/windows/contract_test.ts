// The contract on Node, Deno and Bun for Windows. tests/support/wine.ts lists what is left out.

import { reportFromWine, WINDOWS_RUNTIMES } from "./wine.ts";

for (const runtime of WINDOWS_RUNTIMES) {
  await reportFromWine(runtime, "tests/contract/contract_test.ts");
}
