import { assert, assertEquals, assertThrows } from "@std/assert";
import { mkdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { diskIoCounters, diskPartitions, diskUsage, SystemCallError } from "../../mod.ts";
import { useBackend } from "../../src/platform/select.ts";
import { withFolder } from "../support/children.ts";
import { isolated } from "../support/isolated.ts";
import { output } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import {
  afterMounting,
  DISKSTATS,
  lines,
  MIB,
  MOUNTINFO,
  withKernel,
  withOverlay,
} from "./fixtures.ts";
import { SCENARIOS } from "./scenarios.ts";

async function shownByDf(path: string, wrap: string[] = []) {
  const shown = await output([...wrap, "df", "-B1", "--output=size,used,avail,pcent", path]);
  const [total, used, free, percent] = shown.split("\n")[1].match(/\d+/g)!.map(Number);
  return { total, used, free, percent };
}

async function fromPsutil(expression: string, wrap: string[] = []) {
  const script = `import json, psutil; print(json.dumps(${expression}))`;
  return JSON.parse(await output([...wrap, "/usr/bin/python3", "-c", script]));
}

test("a disk in use agrees with df -B1", ["linux", "df"], async () => {
  const [shown, ours] = [await shownByDf("."), diskUsage(".")];
  assertEquals(ours.total, shown.total);
  for (const key of ["used", "free"] as const) {
    assert(Math.abs(ours[key] - shown[key]) < shown.total / 50, `${key}: ${ours[key]}`);
  }
  assert(Math.abs(ours.percent - shown.percent) < 3);
});

test(
  "a still file system agrees with df -B1 to the byte",
  ["namespaces", "df"],
  () =>
    withFolder(async (folder) => {
      const wrap = afterMounting(`
      mount -t tmpfs -o size=8t none '${folder}'
      head -c ${MIB} /dev/zero > '${folder}/file'`);
      const ours = await isolated(SCENARIOS, "call", {
        wrap,
        args: ["diskUsage", `${folder}/file`],
      });
      assertEquals({ ...ours, percent: Math.ceil(ours.percent) }, await shownByDf(folder, wrap));
      assertEquals(ours.percent, 100 * MIB / 2 ** 43);
    }),
);

test("a file system without space is 0 percent full", ["linux"], () => {
  assertEquals(diskUsage("/proc"), { total: 0, used: 0, free: 0, percent: 0 });
});

test("a path may be a file URL, and hold any character", ["linux"], () =>
  withFolder((folder) => {
    const path = `${folder}/é %41#?\n`;
    mkdirSync(path);
    const { total } = diskUsage(folder);
    assertEquals([diskUsage(path).total, diskUsage(pathToFileURL(path)).total], [total, total]);
  }));

test("a path that leads nowhere is named in the error", ["linux"], () => {
  const cases = { "/no/such": "ENOENT", "": "ENOENT", "/dev/null/x": "ENOTDIR" };
  for (const [path, code] of Object.entries(cases)) {
    assertEquals(assertThrows(() => diskUsage(path), SystemCallError, `"${path}"`).code, code);
  }
});

test("bad arguments are refused before the platform is asked", () => {
  const restore = useBackend({ name: "Testix", limitIds: {}, calls: {} });
  try {
    for (const path of [undefined, null, 1, ["/"], { href: "file:///" }]) {
      assertThrows(() => diskUsage(path as never), TypeError, "a string or a file: URL");
    }
    assertThrows(() => diskUsage("/\0tmp"), TypeError, "NUL");
    assertThrows(() => diskUsage(new URL("file:///C:/a%00b")), TypeError);
    assertThrows(() => diskUsage(new URL("file:///C:/a%2Fb")), TypeError);
    assertThrows(() => diskUsage(new URL("https://example.com/")), TypeError, '"https:"');
    for (const options of [true, null, { all: 1 }]) {
      assertThrows(() => diskPartitions(options as never), TypeError);
    }
  } finally {
    restore();
  }
});

test(
  "all mounts agree with findmnt, whatever their names",
  ["namespaces", "findmnt"],
  () =>
    withFolder(async (folder) => {
      const names = ["a b", "line\nbreak", "tab\t", "back\\040slash", "é - #,", "cr\r\u2028"];
      const script = names.map((name) => {
        mkdirSync(`${folder}/${name}`);
        return `mount --no-canonicalize -t tmpfs -o noexec,size=1m '${name}' '${folder}/${name}'`;
      });
      const readOnly = `mount --bind -o ro '${folder}/a b' '${folder}/a b'`;
      const wrap = afterMounting(lines(...script, readOnly));
      const columns = "-oSOURCE,TARGET,FSTYPE,OPTIONS";
      const shown = await output([...wrap, "findmnt", "--json", "--list", "--nofsroot", columns]);
      const expected = JSON.parse(shown).filesystems.map((row: Record<string, string>) => {
        return {
          device: row.source,
          mountpoint: row.target,
          type: row.fstype,
          options: row.options,
        };
      });
      const args = ["diskPartitions", { all: true }];
      const ours: ReturnType<typeof diskPartitions> = await isolated(SCENARIOS, "call", {
        wrap,
        args,
      });
      assertEquals(ours.map((mount) => ({ ...mount, options: mount.options.join() })), expected);
      const added = ours.filter(({ mountpoint }) => mountpoint.startsWith(folder));
      assertEquals(added.map(({ device }) => device), [...names, "a b"]);
      assertEquals(added.at(-1)!.options[0], "ro");
    }),
);

test("the mounts on devices are psutil's", ["linux", "psutil"], async () => {
  const ours = diskPartitions().map(({ device, mountpoint, type }) => [device, mountpoint, type]);
  assertEquals(ours, await fromPsutil("[p[:3] for p in psutil.disk_partitions()]"));
});

test(
  "Btrfs and ZFS are on devices; NFS and a tmpfs named like a device are not",
  ["linux"],
  () =>
    withKernel({
      "proc/self/mountinfo": MOUNTINFO,
      "proc/filesystems": lines("nodev\ttmpfs", "\text4", "\tbtrfs", "nodev\tzfs", "\tfuseblk"),
      "sys/dev/block/8:1/uevent": lines("MAJOR=8", "DEVNAME=sda1", "DEVTYPE=partition"),
    }, () => {
      assertEquals(diskPartitions().map(Object.values), [
        ["/dev/sda1", "/", "ext4", ["rw", "relatime", "errors=remount-ro"]],
        ["/dev/sdb1", "/home", "btrfs", ["ro", "subvol=/@home"]],
        ["tank", "/tank", "zfs", ["ro", "xattr"]],
        ["/dev/sdc1", "/usb", "fuseblk.ntfs", ["rw"]],
      ]);
      assertEquals(diskPartitions({ all: true }).slice(4, 6).map(Object.values), [
        ["files.example:/a b", "/net", "nfs4", ["rw", "hard"]],
        ["", "/a\\040\n-\tb", "tmpfs", ["rw", 'context="u:r:t:s0:c1,c2"', "x=a,b"]],
      ]);
    }),
);

test(
  "listing mounts touches none of them",
  ["namespaces", "strace"],
  () =>
    withFolder(async (folder) => {
      const trace = ["strace", "-f", "-e", "trace=%file,%statfs", "-o", `${folder}/trace`];
      mkdirSync(`${folder}/untouched`);
      const wrap = [...afterMounting(`mount -t tmpfs none '${folder}/untouched'`), ...trace];
      await isolated(SCENARIOS, "call", { wrap, args: ["diskPartitions", { all: true }] });
      const calls = await output(["cat", `${folder}/trace`]);
      assert(calls.includes("/proc/self/mountinfo") && !calls.includes("untouched"));
    }),
);

const PSUTIL_COUNTERS = `[[name, *c[:4], c.read_time / 1000, c.write_time / 1000,
  c.read_merged_count, c.write_merged_count, c.busy_time / 1000]
  for name, c in psutil.disk_io_counters(perdisk=True).items()]`;

/** psutil has no `physical`, which is the last member. */
const figuresOf = (row: object) => Object.values(row).slice(0, -1);

test("I/O counters lie between two readings by psutil", ["linux", "psutil"], async () => {
  const before = await fromPsutil(PSUTIL_COUNTERS);
  const ours = diskIoCounters().map(figuresOf);
  const after = await fromPsutil(PSUTIL_COUNTERS);
  assertEquals(ours.length, before.length);
  ours.forEach((row, disk) => {
    const between = (value: number, at: number) =>
      before[disk][at] <= value && value <= after[disk][at];
    assert(row.every(between), `${row} is not between ${before[disk]} and ${after[disk]}`);
  });
});

test(
  "the three lengths of a diskstats line read as in psutil",
  ["namespaces", "psutil"],
  () =>
    withOverlay({ "proc/diskstats": DISKSTATS }, async (wrap) => {
      const ours = await isolated(SCENARIOS, "call", { wrap, args: ["diskIoCounters"] });
      assertEquals(ours.map(figuresOf), await fromPsutil(PSUTIL_COUNTERS, wrap));
      assertEquals(ours[0], {
        name: "sda",
        readCount: 1,
        writeCount: 5,
        readBytes: 3 * 512,
        writeBytes: 7 * 512,
        readTime: 0.004,
        writeTime: 0.008,
        readMerged: 2,
        writeMerged: 6,
        busyTime: 0.01,
        physical: true,
      });
    }),
);
