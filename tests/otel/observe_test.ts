// observeHost() on the real machine. tests/platforms/otel also runs this under Wine and gVisor.

import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { totalmem, uptime } from "node:os";
import process from "node:process";
import { Process } from "../../mod.ts";
import { observeHost } from "../../otel.ts";
import { withChild } from "../contract/children.ts";
import { test } from "../support/test.ts";
import { labelled, recordingMeter, sum, valuesOf } from "./recording_meter.ts";

test("a collection agrees with the runtime's own figures", () => {
  const meter = recordingMeter();
  observeHost(meter);
  const points = meter.collect();
  assertEquals(valuesOf(points, "system.memory.limit"), [totalmem()]);
  assertEquals(sum(valuesOf(points, "system.memory.usage")), totalmem());
  assertAlmostEquals(sum(valuesOf(points, "system.memory.utilization")), 1, 1e-9);
  assertAlmostEquals(valuesOf(points, "system.uptime")[0], uptime(), 60);
  const [rss] = valuesOf(points, "process.memory.usage", labelled());
  assertAlmostEquals(rss / new Process().memoryInfo().rss, 1, 0.5);
  assertEquals(valuesOf(points, "process.memory.utilization"), [rss / totalmem()]);
  assert(sum(valuesOf(points, "process.cpu.time")) > 0);
  assert(sum(valuesOf(points, "system.process.count")) >= 1);
});

test("each series comes once, with a number of its type and no PID", () => {
  const meter = recordingMeter();
  observeHost(meter, { processes: { again: new Process() } });
  const points = meter.collect();
  const series = points.map(({ name, attributes }) => name + JSON.stringify(attributes));
  assertEquals(new Set(series).size, series.length);
  assertEquals(new Set(meter.instruments.map(({ name }) => name)).size, meter.instruments.length);
  for (const { name, value, attributes } of points) {
    const { valueType, unit } = meter.instruments.find((each) => each.name === name)!;
    assert(value >= 0 && (valueType === 1 || Number.isInteger(value)), `${name} is ${value}`);
    assert(unit !== "1" || value <= 1, `${name} is ${value}`);
    assertEquals(Object.keys(attributes).filter((key) => /pid|command/.test(key)), []);
  }
});

test("a watched process is reported under its label until it has gone", async () => {
  const meter = recordingMeter();
  const ofWorker = () =>
    meter.collect().filter(({ attributes }) => attributes["hostpulse.process.label"] === "worker");
  const before = Date.now();
  await withChild(({ process: worker }) => {
    observeHost(meter, { processes: { worker }, metrics: ["process"] });
    assert(valuesOf(ofWorker(), "process.memory.usage")[0] > 2 ** 20);
    assertEquals(valuesOf(ofWorker(), "process.cpu.time").length, 2);
    const [age] = valuesOf(ofWorker(), "process.uptime");
    assert(age >= 0 && age <= (Date.now() - before) / 1000 + 2, `It is ${age} s old`);
  });
  assertEquals(ofWorker(), []);
  assertEquals(valuesOf(meter.collect(), "process.memory.usage").length, 1);
});

test("`metrics` picks by name or namespace, and the result undoes everything", () => {
  const meter = recordingMeter();
  const stop = observeHost(meter, { metrics: ["system.memory.limit", "process.cpu"] });
  const names = ["system.memory.limit", "process.cpu.time", "process.cpu.utilization"];
  assertEquals(meter.instruments.map(({ name }) => name), names);
  assertEquals(new Set(meter.collect().map(({ name }) => name)), new Set(names));
  stop();
  stop();
  assertEquals(meter.callbacks.size, 0);
});

test("bad arguments are refused by name, and leave the meter untouched", () => {
  const meter = recordingMeter();
  for (const other of [undefined, null, {}, { getMeter() {} }]) {
    assertThrows(() => observeHost(other), TypeError, "OpenTelemetry Meter");
  }
  const refusals = [
    [{ processes: [new Process()] }, TypeError, "processes must be"],
    [{ processes: new Map([["a", new Process()]]) }, TypeError, "processes must be"],
    [{ processes: new Process() }, TypeError, "processes must be"],
    [{ processes: { db: process.pid } }, TypeError, 'processes["db"]'],
    [{ processes: { db: {} } }, TypeError, "no pid"],
    [{ processes: { "": new Process() } }, RangeError, "empty"],
    [{ metrics: "system.cpu" }, TypeError, "metrics must be"],
    [{ metrics: ["system.cp"] }, RangeError, '"system.cp"'],
  ];
  for (const [options, type, words] of refusals) {
    assertThrows(() => observeHost(meter, options), type, words);
  }
  assertEquals([meter.instruments, meter.callbacks.size], [[], 0]);
});
