// Runs the tests of inside/ under Wine.

import { programsEnv } from "./programs.ts";
import { reportFromWine } from "./wine.ts";

await reportFromWine("node", "tests/platforms/windows/inside/all.ts", { env: programsEnv() });
