// Running test files on Debian's Linux 6.1 under qemu. The guest has no network, sees the host's
// folders read-only, and is thrown away, so a test there may change anything.

import { assert, assertEquals } from "@std/assert";
import fs from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { withFolder } from "../../support/children.ts";
import { output, projectPath, run } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { parseJunit } from "../windows/wine.ts";
import { buildInitramfs, debianKernel } from "./image.ts";

const TIME_LIMIT_SECONDS = 1200;

/** Two empty disks, /dev/vda and /dev/vdb. */
const DISK_BYTES = [512 * 2 ** 20, 128 * 2 ** 20];

function job(files: string[], denoDir: string) {
  const filter = process.env.GUEST_ONLY ? `--filter='${process.env.GUEST_ONLY}'` : "";
  return `
    export PATH=/usr/sbin:/usr/bin CI=true NO_COLOR=1 DENO_NO_UPDATE_CHECK=1 IN_GUEST=1
    export HOME=/tmp DENO_DIR='${denoDir}'
    # V8 crashes on code that was cached for the host's CPU. An empty file is a new database.
    rm -f "$DENO_DIR"/v8_code_cache_v2-*; : >"$DENO_DIR"/v8_code_cache_v2
    # An ordinary user who cannot write to these caches would parse every module again.
    chmod a+rwX "$DENO_DIR" "$DENO_DIR"/*
    cd '${projectPath()}'
    '${process.execPath}' test -A --no-check --cached-only --junit-path=/results/report.xml \\
      ${filter} ${files.join(" ")} </dev/null >/results/output 2>&1
    echo $? >/results/code
    sync
    echo o >/proc/sysrq-trigger
    sleep 60`;
}

function qemuFlags(folder: string, shares: string[]) {
  const share = (path: string, tag: string, more = "") =>
    `local,path=${path},mount_tag=${tag},security_model=none,multidevs=remap${more}`;
  return [
    ...["-accel", "tcg,thread=multi", "-cpu", "Nehalem", "-smp", "2", "-m", "2048"],
    ...["-nic", "none", "-display", "none", "-no-reboot"],
    ...["-serial", "stdio", "-serial", "null", "-serial", "null"],
    ...["-acpitable", `file=${join(folder, "devices.aml")}`],
    ...["-kernel", debianKernel().image],
    ...["-append", "console=ttyS0 quiet panic=-1 mitigations=off sysrq_always_enabled"],
    ...["-virtfs", share(join(folder, "results"), "results")],
    ...shares.flatMap((path, index) => ["-virtfs", share(path, `share${index}`, ",readonly=on")]),
    ...DISK_BYTES.flatMap((size, index) => {
      const disk = join(folder, `disk${index}`);
      fs.writeFileSync(disk, "");
      fs.truncateSync(disk, size);
      return ["-drive", `file=${disk},format=raw,if=virtio,cache=unsafe`];
    }),
  ];
}

function testsInGuest(files: string[]) {
  return withFolder(async (folder) => {
    // Compiled here, the modules are in the cache that the guest sees.
    await output([process.execPath, "test", "--no-check", "--no-run", ...files], {
      cwd: projectPath(),
    });
    const { denoDir } = JSON.parse(await output([process.execPath, "info", "--json"]));
    const wanted = ["/usr", "/etc", projectPath(), denoDir, dirname(process.execPath)]
      .map((path) => fs.realpathSync(path));
    const shares = wanted.filter((path) => !wanted.some((other) => path.startsWith(`${other}/`)));
    const initramfs = buildInitramfs(folder, {
      "shares": shares.map((path) => `${path}\n`).join(""),
      "job.sh": job(files, denoDir),
    });
    const devices = fileURLToPath(new URL("devices.asl", import.meta.url));
    await output(["iasl", "-p", join(folder, "devices"), devices]);
    fs.mkdirSync(join(folder, "results"));
    const { stdout, stderr } = await run([
      ...["timeout", `${TIME_LIMIT_SECONDS}`, "qemu-system-x86_64", "-initrd", initramfs],
      ...qemuFlags(folder, shares),
    ]);
    const result = (name: string) => {
      const path = join(folder, "results", name);
      return fs.existsSync(path) ? fs.readFileSync(path, "utf8") : "";
    };
    return {
      code: result("code").trim(),
      log: stdout + stderr + result("output"),
      outcomes: parseJunit(result("report.xml")),
    };
  });
}

/** Reports each test of those files as a test here. GUEST_ONLY picks tests by a part of their name. */
export async function reportFromGuest(label: string, files: string[]) {
  const { code, log, outcomes } = await testsInGuest(files);
  if (process.env.GUEST_ONLY) console.log(log);
  for (const { name, failure } of outcomes) {
    test(`Linux 6.1: ${name}`, () => assert(!failure, failure));
  }
  test(`Linux 6.1: the ${label} ran to the end`, () => {
    assert(outcomes.length > 0, log);
    assertEquals(code, outcomes.some(({ failure }) => failure) ? "1" : "0", log);
  });
}
