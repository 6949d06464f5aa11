import { assertEquals, assertStringIncludes } from "@std/assert";
import { test } from "../../support/test.ts";
import { shellWithWine, windowsScriptCommand } from "./wine.ts";

/** Runs $TOP on a terminal, and presses q once the screen shows a program. */
const SCRIPT = `{ until grep -qF .exe "$LOG"; do sleep 0.2; done; printf q; } |
  script -qec "stty cols 100 rows 24; wine $TOP" /dev/null >"$LOG"`;

for (const runtime of ["node", "deno"] as const) {
  test(
    `${runtime} under Wine: hostpulse top shows processes, and q ends it`,
    ["script"],
    async () => {
      const TOP = windowsScriptCommand(runtime, "cli.ts", ["top"])
        .map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ");
      const { code, output } = await shellWithWine(SCRIPT, [], {
        env: { TOP },
        timeoutSeconds: 120,
      });
      assertStringIncludes(output, ".exe");
      assertEquals(code, 0, output);
    },
  );
}
