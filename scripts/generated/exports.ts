// Makes tests/exports.txt: one line for each exported declaration and member.

import process from "node:process";
import { output, projectPath, runtime } from "../../tests/support/runtime.ts";

/** The signatures in what `deno doc` prints, a member with the name of its owner. */
function signatures(documentation: string): string[] {
  const lines = [];
  let owner = "";
  for (const line of documentation.split(/\r?\n/)) {
    const declared = /^(?:async )?(class|interface|function|const|type) (\w+)/.exec(line);
    if (declared) {
      owner = ["class", "interface"].includes(declared[1]) ? declared[2] : "";
      lines.push(line);
    } else if (owner && /^ {2}(readonly |override |async )*\w+\??(<.*>)?[(:]/.test(line)) {
      if (!line.endsWith(";")) lines.push(`${owner}.${line.trim()}`);
    }
  }
  return lines;
}

export async function exportedSignatures(): Promise<string[]> {
  const deno = runtime === "deno"
    ? [process.execPath]
    : ["node", projectPath("node_modules/deno/bin.cjs")];
  const options = { cwd: projectPath(), env: { NO_COLOR: "1" } };
  const entries = ["mod.ts", "otel.ts"];
  return [...new Set(signatures(await output([...deno, "doc", ...entries], options)))].sort();
}
