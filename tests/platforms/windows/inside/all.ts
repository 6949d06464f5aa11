// Windows' own tests, for Node on Windows. wine_test.ts runs them.

import "./facts.ts";
import "./control.ts";
import "./identity.ts";
import "./races.ts";
import "./handles.ts";
import "./system.ts";
import "./records.ts";
import "./faults.ts";
import "./holdings.ts";
import "./devices.ts";
import "./cli.ts";
