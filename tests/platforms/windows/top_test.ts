import { assertEquals, assertStringIncludes } from "@std/assert";
import { test } from "../../support/test.ts";
import { shellWithWine, windowsScriptCommand } from "./wine.ts";

test("node under Wine: hostpulse top shows processes, and q ends it", ["script"], async () => {
  const [NODE, HOOKS, CLI] = windowsScriptCommand("node", "cli.ts");
  const script = `{ until grep -qF .exe "$LOG"; do sleep 0.2; done; printf q; } |
    script -qec 'stty cols 100 rows 24; wine "$NODE" "$HOOKS" "$CLI" top' /dev/null >"$LOG"`;
  const options = { env: { NODE, HOOKS, CLI }, timeoutSeconds: 200 };
  const { code, output } = await shellWithWine(script, [], options);
  assertStringIncludes(output, ".exe");
  assertEquals(code, 0, output);
});
