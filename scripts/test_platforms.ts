// Installs what the suites under tests/platforms need, and runs them:
// `deno task test:platforms [SUITE...]`, as root on Debian 12 for x64.

import { execFileSync, spawn } from "node:child_process";
import { readdirSync } from "node:fs";
import process from "node:process";
import { createInterface } from "node:readline";
import { PLATFORM_TOOLS, toolPath } from "./tools.mjs";
import { PID_NAMESPACE } from "../tests/support/isolated.ts";
import { projectPath } from "../tests/support/runtime.ts";

// deno-fmt-ignore
const DEBIAN_PACKAGES = [
  // Headers and stand-ins
  "clang-14", "gcc", "libc6-dev", "util-linux", "bsdutils",
  // Linux elsewhere
  "musl-tools", "qemu-user-static", "libc6-arm64-cross", "libgcc-s1-arm64-cross",
  "libc6-armhf-cross", "libstdc++6-armhf-cross", "libatomic1-armhf-cross",
  // Other kernels
  "qemu-system-x86", "busybox-static", "kmod", "cpio", "runsc", "acpica-tools", "i2c-tools",
  "e2fsprogs", "python3-psutil", "procps", "iproute2", "nginx-light", "redis-server",
  // Metrics
  "prometheus", "prometheus-node-exporter",
  // Windows
  "wine", "wine64", "libwine-dev", "gcc-mingw-w64-x86-64-win32",
];

/** Their stand-ins answer with every process that they can see, so each gets a PID namespace. */
const STAND_IN_SUITES = ["bsd", "darwin"];

const SUMMARY = /^(?:ok|FAILED) \| (\d+) passed.*?\| (\d+) failed(?:.*\| (\d+) ignored)?/;

interface Outcome {
  passed: number;
  failed: number;
  /** The lines in which the runner gave the errors and the names of the tests that failed. */
  failures: string[];
}

function install(): void {
  const installer = projectPath("scripts/install_debian.sh");
  execFileSync("sh", [installer, ...DEBIAN_PACKAGES], { stdio: "inherit" });
  for (const tool of Object.keys(PLATFORM_TOOLS)) toolPath(tool);
}

function commandOf(suite: string): string[] {
  const command = [process.execPath, "test", "-A", "--no-check", `tests/platforms/${suite}`];
  if (!STAND_IN_SUITES.includes(suite)) return command;
  const init = projectPath("tests/platforms/stand_in/init.sh");
  return [...PID_NAMESPACE, "setsid", "sh", init, ...command];
}

/** In a process of its own, so that a crash in native code costs one suite only. */
async function runSuite(name: string): Promise<Outcome> {
  const [program, ...args] = commandOf(name);
  const child = spawn(program, args, {
    cwd: projectPath(),
    // With CI set, a test that lacks something fails instead of being skipped.
    env: { ...process.env, CI: "true", NO_COLOR: "1" },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = new Promise((resolve, reject) => child.on("close", resolve).on("error", reject));
  let counts = { passed: 0, failed: 0 };
  const failures: string[] = [];
  for await (const line of createInterface({ input: child.stdout })) {
    const [, passed, failed, skipped = "0"] = line.match(SUMMARY) ?? [];
    // The summary is held back, so that whoever adds up this output counts each test once.
    if (passed !== undefined) {
      counts = { passed: Number(passed), failed: Number(failed) + Number(skipped) };
    } else if (failures.length > 0 || line.trim() === "ERRORS") failures.push(line);
    else console.log(line);
  }
  // A crash, or a suite that ran nothing, is one failure.
  if (await exited !== 0 || counts.passed === 0) counts.failed ||= 1;
  return { ...counts, failures };
}

const suites = readdirSync(projectPath("tests/platforms")).sort().filter((suite) =>
  readdirSync(projectPath(`tests/platforms/${suite}`)).some((file) => file.endsWith("_test.ts"))
);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : suites;
const unknown = chosen.filter((name) => !suites.includes(name));
if (unknown.length > 0) {
  console.error(`Unknown suite ${unknown.join(", ")}; choose from ${suites.join(", ")}`);
  process.exit(2);
}

install();
const total = { passed: 0, failed: 0 };
const allFailures: string[] = [];
const report: string[] = [];
for (const name of chosen) {
  const start = performance.now();
  const { passed, failed, failures } = await runSuite(name);
  allFailures.push(...failures);
  const seconds = Math.round((performance.now() - start) / 1000);
  report.push(`${name}: ${passed} of ${passed + failed} in ${seconds} s`);
  total.passed += passed;
  total.failed += failed;
}
// The failures come last, where they are seen even if only the end of the output is kept.
console.log([...report, ...allFailures].join("\n"));
console.log(`${total.passed} passed, ${total.failed} failed`);
process.exit(total.failed === 0 ? 0 : 1);
