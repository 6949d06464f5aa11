// Writes the files that are made from the source: `deno task generate`.

import { writeFileSync } from "node:fs";
import { projectPath } from "../tests/support/runtime.ts";
import { availabilityPage } from "./generated/availability.ts";
import { exportedSignatures } from "./generated/exports.ts";

writeFileSync(projectPath("docs/availability.md"), availabilityPage());
writeFileSync(projectPath("tests/exports.txt"), `${(await exportedSignatures()).join("\n")}\n`);
