// All of Windows' own tests. inside_test.ts runs them under Wine.

import "./every_runtime.ts";
import "./facts.ts";
import "./identity.ts";
import "./races.ts";
import "./system.ts";
import "./cli.ts";
