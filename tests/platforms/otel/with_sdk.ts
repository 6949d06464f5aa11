// observeHost() with the real SDK. elsewhere_test.ts runs this on each runtime and kernel.

import { assert, assertEquals } from "@std/assert";
import { observeHost } from "../../../otel.ts";
import { withChild } from "../../contract/children.ts";
import "../../otel/observe_test.ts";
import { labelled, valuesOf } from "../../otel/recording_meter.ts";
import { test } from "../../support/test.ts";
import { sdkMeter } from "./sdk.ts";

const DELTAS = { aggregationTemporalitySelector: () => 0 };

const SETUPS = {
  "one reader": {},
  "version 2": { tool: "otel-sdk-2" },
  "two readers": { readerOptions: [{}, {}] },
  "two readers and a view": {
    readerOptions: [{}, {}],
    views: [{ instrumentName: "process.memory.usage", description: "Seen through a view" }],
  },
  "a reader of deltas": { readerOptions: [DELTAS] },
};

test("the SDK stops exporting a process that has gone, and all once undone", async () => {
  const setups = Object.entries(SETUPS).map(([name, options]) => ({ name, ...sdkMeter(options) }));
  async function assertSeries(label: string | undefined, count: number) {
    for (const { name, collectors } of setups) {
      for (const collect of collectors) {
        const values = valuesOf(await collect(), "process.memory.usage", labelled(label));
        assertEquals(values.length, count, name);
        assert(name.includes("deltas") || values.every((bytes) => bytes > 2 ** 20), name);
      }
    }
  }
  let stops: (() => void)[] = [];
  await withChild(async ({ process: worker }) => {
    const options = { processes: { worker }, metrics: ["process"] };
    stops = setups.map(({ meter }) => observeHost(meter, options));
    await assertSeries("worker", 1);
  });
  await assertSeries("worker", 0);
  await assertSeries(undefined, 1);
  for (const stop of stops) stop();
  await assertSeries(undefined, 0);
});

test("the SDK takes a whole collection without an error", async () => {
  const { meter, collectors: [collect] } = sdkMeter();
  observeHost(meter);
  await collect();
  const names = new Set((await collect()).map(({ name }) => name));
  assert(names.size >= 18, [...names].join());
});
