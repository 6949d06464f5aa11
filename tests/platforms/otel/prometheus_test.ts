// What Prometheus stores of us, against what it stores of node_exporter on the same machine.

import { assert, assertEquals } from "@std/assert";
import { once } from "../../../src/memo.ts";
import { asRoot } from "../../process/scope/sandbox.ts";
import { test } from "../../support/test.ts";
import type { Sample } from "./prometheus.ts";

const NEEDS = ["root", "namespaces", "ip", "prometheus", "prometheus-node-exporter"];

const stored = once((): Promise<Sample[]> => {
  return asRoot(new URL("prometheus.ts", import.meta.url), "scrapeBoth");
});

type Labels = Record<string, string>;

async function series(name: string, labels: Labels = {}) {
  const wanted = Object.entries({ __name__: name, ...labels });
  const found = (await stored())
    .filter(({ metric }) => wanted.every(([key, value]) => metric[key] === value));
  assert(found.length > 0, `Prometheus has no ${name} ${JSON.stringify(labels)}`);
  return found;
}

/**
 * The two are scraped at different moments, so our middle sample must lie within the range of
 * theirs. `slack` is for a figure that also moves between their samples, or is rounded differently.
 */
async function assertAgrees(ours: Sample, name: string, labels: Labels = {}, slack = 0) {
  const [theirs, ...others] = await series(name, labels);
  assertEquals(others, []);
  const values = theirs.values.map(([, value]) => Number(value));
  const [first, last] = [theirs.values[0][0], theirs.values.at(-1)![0]];
  const overlapping = ours.values.filter(([time]) => time > first && time < last);
  const value = Number(overlapping[overlapping.length >> 1][1]);
  const isWithin = value >= Math.min(...values) - slack && value <= Math.max(...values) + slack;
  assert(isWithin, `${JSON.stringify(ours.metric)} is ${value}, and ${name} is ${values}`);
}

test("CPU time agrees, for each CPU and mode", NEEDS, async () => {
  for (const mode of ["user", "system", "nice", "idle", "iowait", "steal"]) {
    for (const ours of await series("system_cpu_time_total", { cpu_mode: mode })) {
      const cpu = ours.metric.cpu_logical_number;
      await assertAgrees(ours, "node_cpu_seconds_total", { cpu, mode }, 0.05);
    }
  }
});

test("memory and swap agree", NEEDS, async () => {
  const [limit] = await series("system_memory_limit");
  await assertAgrees(limit, "node_memory_MemTotal_bytes");
  const slack = Number(limit.values[0][1]) / 100;
  const [available] = await series("system_memory_usage", { system_memory_state: "available" });
  await assertAgrees(available, "node_memory_MemAvailable_bytes", {}, slack);
  const [swap] = await series("system_paging_usage", { system_paging_state: "free" });
  await assertAgrees(swap, "node_memory_SwapFree_bytes", {}, slack);
});

test("each disk's bytes, operations and times agree", NEEDS, async () => {
  const pairs = [
    ["io", "read", "read_bytes"],
    ["io", "write", "written_bytes"],
    ["operations", "read", "reads_completed"],
    ["operations", "write", "writes_completed"],
    ["operation_time", "read", "read_time_seconds"],
    ["operation_time", "write", "write_time_seconds"],
    ["merged", "write", "writes_merged"],
    ["io_time", undefined, "io_time_seconds"],
  ];
  for (const [name, disk_io_direction, theirs] of pairs) {
    for (const ours of await series(`system_disk_${name}_total`, { disk_io_direction })) {
      const device = ours.metric.system_device_name;
      await assertAgrees(ours, `node_disk_${theirs}_total`, { device }, 0.001);
    }
  }
});

test("the root file system's size and free space agree", NEEDS, async () => {
  const root = { system_filesystem_mountpoint: "/" };
  const [size] = await series("system_filesystem_limit", root);
  const theirs = { mountpoint: "/", fstype: size.metric.system_filesystem_type };
  await assertAgrees(size, "node_filesystem_size_bytes", theirs);
  const [free] = await series("system_filesystem_usage", {
    ...root,
    system_filesystem_state: "free",
  });
  await assertAgrees(free, "node_filesystem_avail_bytes", theirs, Number(size.values[0][1]) / 1000);
});

test("the traffic of the scrapes themselves agrees", NEEDS, async () => {
  const names = { io: "bytes", packet_count: "packets", errors: "errs", packet_dropped: "drop" };
  for (const direction of ["receive", "transmit"]) {
    for (const [name, theirs] of Object.entries(names)) {
      const key = name === "packet_count" ? "system_device_name" : "network_interface_name";
      const labels = { [key]: "lo", network_io_direction: direction };
      const [ours] = await series(`system_network_${name}_total`, labels);
      await assertAgrees(ours, `node_network_${direction}_${theirs}_total`, { device: "lo" });
    }
  }
});
