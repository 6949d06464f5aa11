// Debian's Prometheus scrapes this process and node_exporter. It runs in a private PID and network
// namespace, so the ports are free and nothing outlives it.

import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { observeHost } from "../../../otel.ts";
import { withFolder } from "../../support/children.ts";
import { fromTool } from "./sdk.ts";

const [OURS, THEIRS, PROMETHEUS] = [9464, 9100, 9090].map((port) => `127.0.0.1:${port}`);

const COLLECTORS = ["cpu", "meminfo", "diskstats", "filesystem", "netdev"];

/** Debian's build leaves out the loopback interface unless told otherwise. */
const KEEP_LOOPBACK = "--collector.netdev.device-exclude=^$";

export interface Sample {
  metric: Record<string, string>;
  /** Seconds since the epoch, and the value. */
  values: [number, string][];
}

async function query(expression: string): Promise<Sample[]> {
  const url = `http://${PROMETHEUS}/api/v1/query?query=${encodeURIComponent(expression)}`;
  const answer = await fetch(url).then((response) => response.json()).catch(() => null);
  return answer?.data?.result ?? [];
}

async function untilScraped(times: number) {
  const deadline = performance.now() + 120_000;
  while ((await query(`sum_over_time(up[5m]) >= ${times}`)).length < 2) {
    if (performance.now() > deadline) throw new Error("Prometheus did not scrape both targets");
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
}

/** Gives all that Prometheus has stored once it has scraped both targets a few times. */
export function scrapeBoth() {
  return withFolder(async (folder) => {
    const { MeterProvider } = fromTool("otel-prometheus", "sdk-metrics");
    const { PrometheusExporter } = fromTool("otel-prometheus", "exporter-prometheus");
    const exporter = new PrometheusExporter({ host: "127.0.0.1", port: 9464 });
    observeHost(new MeterProvider({ readers: [exporter] }).getMeter("hostpulse"));

    const scrape_configs = [OURS, THEIRS].map((target) => {
      return { job_name: target, scrape_interval: "1s", static_configs: [{ targets: [target] }] };
    });
    writeFileSync(join(folder, "prometheus.yml"), JSON.stringify({ scrape_configs }));
    const servers = [
      ["prometheus-node-exporter", `--web.listen-address=${THEIRS}`, "--collector.disable-defaults"]
        .concat(COLLECTORS.map((name) => `--collector.${name}`), KEEP_LOOPBACK),
      ["prometheus", `--web.listen-address=${PROMETHEUS}`, "--config.file=prometheus.yml"]
        .concat("--storage.tsdb.path=data"),
    ].map(([file, ...args]) =>
      spawn(file, [...args, "--log.level=error"], { cwd: folder, stdio: ["ignore", 2, 2] })
    );
    try {
      await untilScraped(5);
      return await query('{__name__=~"(system|node|process)_.*"}[5m]');
    } finally {
      for (const server of servers) process.kill(server.pid!, "SIGKILL");
      await exporter.shutdown();
    }
  });
}
