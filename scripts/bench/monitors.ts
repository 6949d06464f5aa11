import { getrlimit, pids, ProcessMonitor, TableMonitor } from "../../mod.ts";
import { cliCommand } from "../../tests/cli/support.ts";
import { inTerminal } from "../../tests/cli/tmux.ts";
import { pause, withChangeling } from "../../tests/process/monitor/support.ts";
import { compare, heading, report, timed } from "./measure.ts";
import { npmPeer, withFloor, withPsutil } from "./peers.ts";
import { heapUsed, withCrowd } from "./processes.ts";

const FIELDS = ["ppid", "name", "cmdline", "username"] as const;
const BUSY = 10;

/**
 * Among that many processes, of which 10 run every 5 ms. Ten that never slept would leave no CPU to
 * measure on, and would delay the slower contenders most.
 */
function withBusyCrowd(size: number, use: () => Promise<void>): Promise<void> {
  return withChangeling(({ tell }) =>
    withCrowd(size - BUSY, async () => {
      for (let count = 0; count < BUSY; count++) await tell("busy 1");
      await use();
    })
  );
}

/** Runs `use` once the monitor has seen enough samples to know which processes are idle. */
async function withMonitor(
  fields: readonly (typeof FIELDS[number] | "memoryInfo")[],
  use: (sample: () => unknown) => Promise<unknown>,
): Promise<void> {
  const monitor = new TableMonitor(fields);
  for (let round = 0; round < 10; round++) await pause(30).then(() => monitor.sample());
  await use(() => monitor.sample());
  monitor.close();
}

function reportHeap(sample: () => unknown): void {
  const heapAfter = (samples: number): number => {
    for (let count = 0; count < samples; count++) sample();
    return heapUsed();
  };
  const before = heapAfter(100);
  const growth = (heapAfter(1000) - before) / before;
  const figure = `${(growth * 100).toFixed(1)}% more after 1,000 samples`;
  report("heap", figure, "flat (2%)", growth < 0.02);
}

function samples(size: number, rounds: number, withHeap: boolean): Promise<void> {
  return withBusyCrowd(size, () =>
    withPsutil((psutil) =>
      withFloor(async (floor) => {
        const psList = await npmPeer<{ default(): Promise<unknown> }>("ps-list");
        const among = `${pids().length} processes, ${getrlimit("nofile").soft} descriptors`;
        await withMonitor(FIELDS, (sample) =>
          compare(`TableMonitor.sample() of ${among}: ${FIELDS.join(", ")}`, timed(sample), {
            "C floor": [floor("stat"), { faster: 5 }],
            "ps-list": [timed(psList.default), { faster: 30 }],
          }, rounds));
        await withMonitor([...FIELDS, "memoryInfo"], async (sample) => {
          await compare("The same with memoryInfo", timed(sample), {
            "C floor": [floor("stat"), { faster: 1.5 }],
            psutil: [psutil("monitor"), { faster: 12 }],
          }, rounds);
          if (withHeap) reportHeap(sample);
        });
      })
    ));
}

export const monitor = (): Promise<void> => samples(1000, 41, false);

export const largeMonitor = (): Promise<void> => samples(10_000, 11, true);

/** The milliseconds of CPU that a full-screen command takes each second, once it has settled. */
function cpuOnTerminal(command: string[]): Promise<number> {
  return inTerminal(command, async (terminal) => {
    await terminal.shows(/COMMAND/);
    await pause(5000);
    const usage = new ProcessMonitor(terminal.pid());
    await pause(15_000);
    return usage.sample().cpuPercent * 10;
  }, { columns: 160, rows: 50 });
}

export function top(): Promise<void> {
  return withBusyCrowd(1000, async () => {
    // Both run at once, so that they meet the same machine.
    const commands = [cliCommand(["top"]), ["top", "-d", "1"]];
    const [ours, procps] = await Promise.all(commands.map(cpuOnTerminal));
    heading(`top among ${pids().length} processes, at one update a second`);
    report("hostpulse", `${ours.toFixed(1)} ms of CPU a second`);
    report("procps' top", `${procps.toFixed(1)} ms of CPU a second`, "less", ours < procps);
  });
}
