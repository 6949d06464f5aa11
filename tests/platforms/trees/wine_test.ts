import { programsEnv } from "../windows/programs.ts";
import { buildForWindows, reportFromWine } from "../windows/wine.ts";

const env = {
  ...programsEnv(),
  TREE_PROGRAMS: buildForWindows({
    "brood.exe": [new URL("c/brood.c", import.meta.url)],
    "in_console.exe": [new URL("c/in_console.c", import.meta.url), "-municode"],
  }),
};

// Deno waits on a thread; Node and Bun share the other way.
for (const runtime of ["node", "deno"] as const) {
  await reportFromWine(runtime, "tests/platforms/trees/windows_inside.ts", {
    env,
    timeoutSeconds: 300,
  });
}
