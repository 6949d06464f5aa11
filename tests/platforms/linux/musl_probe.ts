// Run on musl: which C libraries are loaded once ours is open, and how much two calls write.

import { readFileSync } from "node:fs";
import { linuxContext } from "../../../src/platform/linux/context.ts";

const { abi, libc } = linuxContext({ arch: "x64" });
const UNTOUCHED = 0xa5;
const usage = new Uint8Array(1024).fill(UNTOUCHED);
libc().symbols.getrusage(abi.constants.RUSAGE_SELF, usage);
const system = new Uint8Array(1024).fill(UNTOUCHED);
libc().symbols.sysinfo(system);

console.log(JSON.stringify({
  libraries: [...new Set(readFileSync("/proc/self/maps", "utf8").match(/\/\S*\/libc\.so\S*/g))],
  sizes: [abi.structs.rusage.size, abi.structs.sysinfo.size],
  bytesWritten: [usage, system].map((bytes) =>
    bytes.findLastIndex((byte) => byte !== UNTOUCHED) + 1
  ),
}));
