// Our names and attributes against @opentelemetry/semantic-conventions.

import { assert, assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { Process } from "../../../mod.ts";
import { observeHost } from "../../../otel.ts";
import { toolPath } from "../../../scripts/tools.mjs";
import { once } from "../../../src/memo.ts";
import { recordingMeter } from "../../otel/recording_meter.ts";
import { projectPath } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";

/** The package's constants that are not deprecated. Only its declarations tell which those are. */
const constants = once(() => {
  const files = ["stable", "experimental"].flatMap((level) =>
    ["metrics", "attributes"].map((kind) => `dist/${level}_${kind}.d.mts`)
  );
  const text = files.map((file) => readFileSync(toolPath("otel-conventions", file), "utf8")).join();
  const declarations = [
    ...text.matchAll(/\/\*\*((?:(?!\*\/).)*)\*\/\s*declare const (\w+): "(.*?)"/gs),
  ];
  return declarations.filter(([, comment]) => !comment.includes("@deprecated"))
    .map(([, , constant, value]) => ({ constant, value }));
});

const valuesUnder = (prefix: string) =>
  constants().filter(({ constant }) => constant.startsWith(prefix)).map(({ value }) => value);

const observed = once(() => {
  const meter = recordingMeter();
  observeHost(meter, { processes: { self: new Process() } });
  return { instruments: meter.instruments, points: meter.collect() };
});

test("every metric has a current name of the conventions", ["linux"], () => {
  const names = valuesUnder("METRIC_");
  assert(names.includes("system.cpu.time") && !names.includes("system.network.dropped"));
  assertEquals(observed().instruments.filter(({ name }) => !names.includes(name)), []);
});

test("every attribute but the label is theirs, and so is each value of an enum", ["linux"], () => {
  const keys = valuesUnder("ATTR_");
  const pairs = observed().points.flatMap(({ attributes }) => Object.entries(attributes));
  const foreign = new Set(pairs.map(([key]) => key).filter((key) => !keys.includes(key)));
  assertEquals(foreign, new Set(["hostpulse.process.label"]));
  // The conventions name a few file systems, and allow any other.
  for (const [key, value] of pairs.filter(([key]) => key !== "system.filesystem.type")) {
    const allowed = valuesUnder(`${key.toUpperCase().replaceAll(".", "_")}_VALUE_`);
    assert(allowed.length === 0 || allowed.includes(value), `${key}=${value}`);
  }
});

test("docs/metrics.md lists every metric", ["linux"], () => {
  // A row reads `system.disk.io`, `.operations`; a leading dot continues the row's namespace.
  const rows = readFileSync(projectPath("docs/metrics.md"), "utf8").match(/^\| `\w+\.[^|]*/gm)!;
  const listed = rows.flatMap((row) => {
    const [first, ...rest] = row.match(/(?<=`)[\w.]+(?=`)/g)!;
    return [first, ...rest.map((name) => name[0] === "." ? first.replace(/\.\w+$/, name) : name)];
  });
  assertEquals(new Set(listed), new Set(observed().instruments.map(({ name }) => name)));
});
