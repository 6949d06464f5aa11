// Prints how many series hostpulse/otel gives, by `import` and by `require`, for the caller and for
// a Process of the main entry point.
import { createRequire } from "node:module";
import { Process } from "hostpulse";
import * as imported from "hostpulse/otel";

const counts = [imported, createRequire(import.meta.url)("hostpulse/otel")].map((otel) => {
  let count = 0;
  const meter = {
    createObservableCounter() {},
    createObservableUpDownCounter() {},
    createObservableGauge() {},
    addBatchObservableCallback: (collect) => collect({ observe: () => count++ }),
    removeBatchObservableCallback() {},
  };
  otel.observeHost(meter, { processes: { self: new Process() }, metrics: ["process.uptime"] });
  return count;
});
console.log(JSON.stringify(counts));
