import { Process } from "../../mod.ts";
import { buildC } from "../../tests/support/c.ts";
import { withChild } from "../../tests/support/children.ts";
import { compare, report, timed } from "./measure.ts";
import { withPsutil } from "./peers.ts";

function withMappings<T>(count: number, use: (process: Process) => Promise<T>): Promise<T> {
  return withChild([buildC("mapper"), `${count}`], ({ handle }) => use(new Process(handle)));
}

export function memory(): Promise<void> {
  return withPsutil(async (psutil) => {
    await withMappings(
      100,
      (process) =>
        compare("memoryDetails() of 100 mappings", timed(() => process.memoryDetails(), 200), {
          psutil: [psutil("memory-details", 200, process.pid), { faster: 1 }],
        }),
    );
    const timeMaps = (count: number): Promise<number> =>
      withMappings(
        count,
        (process) =>
          compare(`memoryMaps() of ${count} mappings`, timed(() => process.memoryMaps()), {
            psutil: [psutil("memory-maps", 1, process.pid), { faster: 2 }],
          }, 11),
      );
    const [few, many] = [await timeMaps(1000), await timeMaps(10_000)];
    report(
      "growth",
      `ten times as many take ${(many / few).toFixed(1)}x as long`,
      "12x",
      many / few <= 12,
    );
  });
}
