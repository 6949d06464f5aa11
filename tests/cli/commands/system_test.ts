import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { readFileSync, statfsSync } from "node:fs";
import { join } from "node:path";
import { readDisks } from "../../../src/cli/commands/system/disks.ts";
import { useBackend } from "../../../src/platform/select.ts";
import { withFolder } from "../../support/children.ts";
import { isolated, PID_NAMESPACE } from "../../support/isolated.ts";
import { output, projectPath, scriptCommand } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { afterMounting, writeFiles } from "../../system/fixtures.ts";
import { cellsOf, HOSTILE, HOSTILE_ESCAPED, json, printed, withHolder } from "../support.ts";

// deno-fmt-ignore
const KEYS = [
  "uptime", "bootTime", "cpuUsage", "physicalCpuCount", "cpuFreq", "percpuFreq", "cpuTimes",
  "percpuTimes", "cpuStats", "virtualMemory", "swapMemory", "containerLimits", "diskPartitions",
  "diskIoCounters", "netIoCounters", "netConnections", "users", "unavailable", "cpuCount",
  "loadAverage", "pressure", "netInterfaces", "temperatures", "fans", "battery", "services",
];

const onlineCpus = () => readFileSync("/proc/stat", "utf8").match(/^cpu\d+/gm)!;

test("system --json has the documented keys and the kernel's figures", ["linux"], async () => {
  const system = await json(["system"]);
  assertEquals(Object.keys(system), KEYS);
  const manual = readFileSync(projectPath("docs/cli.md"), "utf8");
  for (const key of KEYS) assertStringIncludes(manual, `\`${key}\``);

  const kib = readFileSync("/proc/meminfo", "utf8").match(/MemTotal: +(\d+)/)![1];
  assertEquals(system.virtualMemory.total, Number(kib) * 1024);
  assertEquals(system.cpuUsage.perCpu.map(({ cpu }: { cpu: number }) => `cpu${cpu}`), onlineCpus());
  const root = system.diskPartitions.find((disk: { mountpoint: string }) =>
    disk.mountpoint === "/"
  );
  assertEquals(root.usage.total, statfsSync("/").blocks * statfsSync("/").bsize);
  const { memoryLimit, cpuQuota } = system.containerLimits;
  for (const limit of [memoryLimit, cpuQuota]) assert(limit === "unlimited" || limit > 0);
});

test(
  "system has bars for memory, the root and each CPU, and lists servers",
  ["linux"],
  async () => {
    await withHolder("server", ["tcp", "127.0.0.1"], async ({ pid, results: [{ port }] }) => {
      const text = await printed(["system"]);
      for (const label of ["RAM", "/", ...onlineCpus()]) {
        assertMatch(text, new RegExp(`^  ${label} +[■·]{20} +\\d+\\.\\d%`, "m"));
      }
      assertEquals(cellsOf(text, pid), ["tcp", `127.0.0.1:${port}`, "-", "listen"]);
    });
  },
);

test("system says what the platform does not support", async () => {
  const text = await printed(["system"], { as: "sparse" });
  assertEquals(cellsOf(text, "RAM"), ["not supported on this platform"]);
  const { virtualMemory, unavailable } = await json(["system"], { as: "sparse" });
  assertEquals([virtualMemory, unavailable.virtualMemory], [null, "unsupported"]);
});

test("system shows sensors and a battery only where there are some", ["namespaces"], async () => {
  const classes = {
    "hwmon/hwmon0/name": HOSTILE,
    "hwmon/hwmon0/temp1_input": "41500",
    "hwmon/hwmon0/fan1_input": "1200",
    "power_supply/BAT0/type": "Battery",
    "power_supply/BAT0/capacity": "60",
    "power_supply/BAT0/status": "Discharging",
  };
  const page = (files: Record<string, string>) =>
    withFolder((folder) => {
      writeFiles(folder, files);
      const wrap = afterMounting(`mount --bind ${folder} /sys/class`);
      return output([...wrap, ...scriptCommand(projectPath("cli.ts"), ["system"])]);
    });
  const text = await page(classes);
  for (
    const expected of [HOSTILE_ESCAPED, "41.5 °C", "1,200", "60.0%  on battery", "127.0.0.1/8"]
  ) {
    assertStringIncludes(text, expected);
  }
  assertEquals((await page({})).match(/^(Temperatures|Fans|Battery|Services)$/gm), null);
});

test("nothing on, under or covered by a mount that could hang is measured", () => {
  const mounts = [
    "overlay / overlay",
    "proc /proc proc",
    "server:/home /home nfs4",
    "/dev/sdb /home/disk ext4",
    "/dev/sdc /homely ext4",
    "/dev/sdd /covered ext4",
    "//server/share /covered cifs",
    "/dev/sde /ntfs fuseblk",
    "systemd-1 /boot autofs",
    "/dev/sdf /boot vfat",
    "Z:\\ Z:\\ remote",
  ].map((line) => line.split(" "))
    .map(([device, mountpoint, type, ...options]) => ({ device, mountpoint, type, options }));
  const measured: string[] = [];
  const restore = useBackend({
    name: "Mounts",
    limitIds: {},
    calls: {
      diskPartitions: (all) => mounts.filter(({ device }) => all || device.startsWith("/dev/")),
      diskUsage(path) {
        measured.push(path);
        return { total: 2, used: 1, free: 1 };
      },
    },
  });
  try {
    const skipped = readDisks().filter(({ unavailable }) => unavailable.usage === "skipped");
    assertEquals(measured, ["/", "/homely", "/boot"]);
    const paths = skipped.map(({ mountpoint }) => mountpoint);
    assertEquals(paths, ["/home", "/home/disk", "/covered", "/ntfs", "Z:\\"]);
  } finally {
    restore();
  }
});

test("system does not hang on a dead mount", ["linux", "namespaces", "fuse"], async () => {
  await withFolder(async (folder) => {
    const scenarios = new URL("../scenarios.ts", import.meta.url);
    const options = { wrap: PID_NAMESPACE, args: [join(folder, HOSTILE)] };
    const text = await isolated(scenarios, "systemBesideDeadMount", options);
    const [note] = cellsOf(text, join(folder, HOSTILE_ESCAPED));
    assertEquals(note, "not measured, as that could hang");
  });
});
