// One test file, so that the package is packed once. `deno task test:package --filter WORD` picks.

import "./consumers.ts";
import "./bundlers.ts";
import "./without_koffi.ts";
import "./examples.ts";
