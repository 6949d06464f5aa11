// Other kernels, as files.

import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { linuxBackend } from "../../src/platform/linux/backend.ts";
import type { LinuxOptions } from "../../src/platform/linux/context.ts";
import { useBackend } from "../../src/platform/select.ts";
import { withFolder } from "../support/children.ts";

export type Files = Record<string, string>;

export const KIB = 1024;
export const MIB = 2 ** 20;
export const CPU_DIRECTORY = "sys/devices/system/cpu";

/** "$ROOT" in a file stands for the folder. */
export function writeFiles(folder: string, files: Files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text.replaceAll("$ROOT", folder));
  }
}

/** Serves the public API from `files`, named "proc/..." and "sys/...", while `use` runs. */
export function withKernel<T>(
  files: Files,
  use: (write: (files: Files) => void) => T,
  libc?: LinuxOptions["libc"],
) {
  return withFolder((folder) => {
    writeFiles(folder, files);
    const arch = process.arch as LinuxOptions["arch"];
    const roots = { procRoot: join(folder, "proc"), sysRoot: join(folder, "sys") };
    const restore = useBackend(linuxBackend({ arch, libc, ...roots }));
    try {
      return use((changed) => writeFiles(folder, changed));
    } finally {
      restore();
    }
  });
}

/** The command that runs another in a private mount namespace, after `script` has run there. */
export function afterMounting(script: string, ...flags: string[]) {
  const unshare = ["unshare", "--mount", "--propagation=private", ...flags];
  return [...unshare, "sh", "-ec", `${script}\nexec "$@"`, "sh"];
}

/** Gives `use` a command that runs another with `files` bound over the real ones of those names. */
export function withOverlay<T>(files: Files, use: (wrap: string[]) => Promise<T>) {
  return withFolder((folder) => {
    writeFiles(folder, files);
    const binds = Object.keys(files).map((name) => `mount --bind '${folder}/${name}' '/${name}'`);
    return use(afterMounting(binds.join("\n")));
  });
}

export function lines(...texts: string[]) {
  return texts.map((text) => `${text}\n`).join("");
}

/** /proc/meminfo with these figures, in KiB. */
export function meminfo(figures: Record<string, number | undefined>) {
  const known = Object.entries(figures).filter(([, value]) => value !== undefined);
  return lines(...known.map(([name, value]) => `${name}: ${String(value).padStart(8)} kB`));
}

/** Names that begin or end like others come first, to catch a careless search. */
export const MEMORY = {
  "SwapCached": 11,
  "Active(anon)": 1_000_000,
  "Active(file)": 600_000,
  "Inactive(file)": 1_400_000,
  "ShmemHugePages": 13,
  "Zswapped": 23,
  "Unevictable": 17,
  "Zswap": 19,
  "MemTotal": 8_000_000,
  "MemFree": 1_000_000,
  "MemAvailable": 3_000_000,
  "Buffers": 50_000,
  "Cached": 2_100_000,
  "Active": 1_600_000,
  "Inactive": 1_900_000,
  "SwapTotal": 2_000_000,
  "SwapFree": 1_500_000,
  "Shmem": 70_000,
  "Slab": 300_000,
  "SReclaimable": 200_000,
};

export const STAT = lines(
  "cpu  100 200 300 400 500 600 700 800 90 10",
  "cpu0 60 120 180 240 300 360 420 480 54 6",
  "cpu2 40 80 120 160 200 240 280 320 36 4",
  "intr 5000000000 1 2 3",
  "ctxt 6000000000",
  "btime 1700000000",
  "softirq 7000000000 4 5",
);

export function cpuinfo(...cpus: [cpu: number, mhz: string, socket: number, core: number][]) {
  return cpus.map(([cpu, mhz, socket, core]) =>
    lines(
      `processor\t: ${cpu}`,
      "model name\t: Common KVM processor",
      `cpu MHz\t\t: ${mhz}`,
      `physical id\t: ${socket}`,
      `core id\t\t: ${core}`,
      "",
    )
  ).join("");
}

export const MOUNTINFO = lines(
  "20 1 8:1 / / rw,relatime shared:1 master:2 - ext4 /dev/root rw,errors=remount-ro",
  "21 20 0:5 / /proc rw,nosuid - proc proc rw",
  "22 20 0:30 /@home /home rw - btrfs /dev/sdb1 ro,subvol=/@home",
  "23 20 0:31 / /tank ro - zfs tank rw,xattr",
  "24 20 0:32 / /net rw - nfs4 files.example:/a\\040b rw,hard",
  '25 20 0:33 / /a\\134040\\012-\\011b rw - tmpfs  rw,context="u:r:t:s0:c1,c2",x=a\\054b',
  "26 20 8:33 / /usb rw - fuseblk.ntfs /dev/sdc1 rw",
  "27 20 0:34 / /fake rw - tmpfs /dev/sdz rw",
);

export const DISKSTATS = lines(
  "   8       0 sda 1 2 3 4 5 6 7 8 9 10 11",
  "   8       1 sda1 10 20 30 40 50 60 70 80 90 100 110 120 130 140 150",
  " 259       0 nvme0n1 5000000000 0 6000000000 1500 7 0 9 2500 0 0 0 0 0 0 0 0 0",
);
