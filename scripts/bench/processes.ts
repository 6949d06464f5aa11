import process from "node:process";
import { pids, Process, ProcessMonitor, processTable, waitProcs } from "../../mod.ts";
import { until } from "../../tests/support/children.ts";
import { type Puppet, withPuppet } from "../../tests/support/puppet.ts";
import { compare, duration, heading, median, report, timed } from "./measure.ts";
import { npmPeer, withFloor, withPsutil } from "./peers.ts";

type Default = { default(pid?: number): Promise<unknown> };

const FIELDS = ["ppid", "name", "status", "cpuTimes", "createTime", "memoryInfo"] as const;
const WIDE_FIELDS = [...FIELDS, "cmdline", "username"] as const;

/** systeminformation answers from its last table for 500 ms, so each call waits longer than that. */
const OUTLAST_CACHE_MS = 520;

const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** Runs `use` among that many idle processes, and ends and reaps them afterwards. */
export function withCrowd(
  size: number,
  use: (crowd: Process[], puppet: Puppet) => Promise<unknown>,
): Promise<void> {
  return withPuppet(async (puppet) => {
    const crowd: Process[] = [];
    while (crowd.length < size) crowd.push(new Process(await puppet.tell("child")));
    await until("the crowd sleeps", () => crowd.at(-1)!.status() === "sleeping");
    await use(crowd, puppet);
    for (const idler of crowd) {
      idler.kill();
      await puppet.tell(`reap ${idler.pid}`);
    }
  });
}

export function table(): Promise<void> {
  return withCrowd(1000, (crowd) =>
    withPsutil((psutil) =>
      withFloor(async (floor) => {
        const psList = await npmPeer<Default>("ps-list");
        const pidusage = await npmPeer<Default>("pidusage");
        const { processes } = await npmPeer<{ processes(): Promise<unknown> }>("systeminformation");
        const title = `Table of ${pids().length} processes: ${FIELDS.join(", ")}`;
        await compare(title, timed(() => processTable(FIELDS)), {
          "C floor": [floor("stat"), { within: 1.4 }],
          "C, with statm too": [floor("statm")],
          psutil: [psutil("table"), { faster: 4 }],
        }, 41);
        await compare(
          "The same with cmdline and username",
          timed(() => processTable(WIDE_FIELDS)),
          {
            "ps-list": [timed(psList.default)],
            psutil: [psutil("wide-table"), { faster: 3 }],
            systeminformation: [() => pause(OUTLAST_CACHE_MS).then(timed(processes))],
          },
        );
        const monitor = new ProcessMonitor(crowd[0]);
        await compare("ProcessMonitor.sample()", timed(() => monitor.sample(), 1000), {
          pidusage: [timed(() => pidusage.default(crowd[0].pid), 100), { faster: 10 }],
        });
      })
    ));
}

export function heapUsed(): number {
  (globalThis as unknown as { gc(): void }).gc();
  return process.memoryUsage().heapUsed;
}

export function largeTable(): Promise<void> {
  return withCrowd(10_000, () =>
    withFloor(async (floor) => {
      await compare(`Table of ${pids().length} processes`, timed(() => processTable(FIELDS)), {
        "C floor": [floor("stat"), { within: 1.4 }],
      });
      const before = heapUsed();
      const rows = processTable(FIELDS);
      const bytes = Math.round((heapUsed() - before) / rows.length);
      report("heap", `${bytes} bytes a row`, "2 kB", bytes < 2000);
    }));
}

export function tree(): Promise<void> {
  return withCrowd(1000, () =>
    withPuppet(async ({ tell, pid }) => {
      for (let branch = 0; branch < 3; branch++) await tell("chain 3");
      const pidtree = await npmPeer<Default>("pidtree");
      const descendants = timed(() => new Process(pid).children({ recursive: true }), 50);
      await withPsutil((psutil) =>
        compare("Descendants of a 10-process tree among 1,000 others", descendants, {
          pidtree: [timed(() => pidtree.default(pid)), { faster: 50 }],
          psutil: [psutil("descendants", 1, pid)],
        })
      );
    }));
}

export function waits(): Promise<void> {
  return withCrowd(1000, async (crowd) => {
    heading("Waiting");
    const latencies: number[] = [];
    const controller = new AbortController();
    const waiting = waitProcs(crowd, { signal: controller.signal }).catch(() => {});
    await pause(1000);
    const [cpuBefore, start] = [process.cpuUsage(), performance.now()];
    await pause(5000);
    const { user, system } = process.cpuUsage(cpuBefore);
    const percent = (user + system) / 10 / (performance.now() - start);
    report("1,000 open waits", `${percent.toFixed(2)}% of a CPU`, "1%", percent < 1);
    controller.abort();
    await waiting;

    for (const victim of crowd.slice(0, 201)) {
      const exit = victim.wait();
      await pause(2);
      latencies.push(await timed(() => (victim.kill(), exit))());
    }
    report("from kill to wait()", duration(median(latencies)), "2 ms", median(latencies) < 2);
  });
}
