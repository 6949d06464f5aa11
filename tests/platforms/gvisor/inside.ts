// The tests that gvisor_test.ts runs in the sandbox.

import { assert, assertEquals, assertRejects } from "@std/assert";
import {
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import process from "node:process";
import * as api from "../../../mod.ts";
import { CALLS } from "../../support/calls.ts";
import { withFolder } from "../../support/children.ts";
import { pidsOf, withPuppet } from "../../support/puppet.ts";
import { output, projectPath, run, scriptCommand } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { LACKS } from "./lacks.ts";

const textOf = (path: string) => existsSync(path) ? readFileSync(path, "utf8") : "";
const cli = (...args: string[]) => output(scriptCommand(projectPath("cli.ts"), args));

for (const [name, probe] of Object.entries(LACKS)) {
  test(`${name} is Unsupported, because the kernel lacks it`, async () => {
    assertEquals((await run(["sh", "-c", probe])).code, 1);
    await assertRejects(async () => await CALLS[name].attempt!(), api.Unsupported);
  });
}

test("what gVisor does not count is null", () => {
  assert(!textOf("/proc/self/status").includes("Umask"));
  assertEquals(new api.Process().umask(), null);
  assertEquals(Object.values(api.cpuStats()), [null, null, null, null]);
});

test("open files are listed, without a position", () =>
  withFolder((folder) => {
    const names = ["written", "kept (deleted)", "gone"];
    const fds = names.map((name, index) => openSync(`${folder}/${name}`, index ? "a+" : "w"));
    rmSync(`${folder}/gone`);
    assert(!textOf(`/proc/self/fdinfo/${fds[0]}`).includes("pos:"));
    const files = new api.Process().openFiles().filter(({ path }) => path.startsWith(folder));
    fds.forEach((fd) => closeSync(fd));
    assertEquals(
      files.map(({ path, mode, position }) => [path, mode, position]),
      names.map((name, index) => [`${folder}/${name}`, index ? "a+" : "w", null]),
    );
  }));

test("every mount is listed", () => {
  const mountpoints = textOf("/proc/mounts").trim().split("\n").map((line) => line.split(" ")[1]);
  assertEquals(api.diskPartitions({ all: true }).map(({ mountpoint }) => mountpoint), mountpoints);
});

test("the sandbox's own cgroups give its limits", () => {
  // These files are gVisor's, and govern nothing outside the sandbox.
  writeFileSync("/sys/fs/cgroup/memory/memory.limit_in_bytes", `${2 ** 33}`);
  writeFileSync("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000");
  const { memoryLimit, memoryUsed, cpuQuota, usableCpus } = api.containerLimits();
  assertEquals([memoryLimit, memoryUsed! > 0, cpuQuota, usableCpus], [2 ** 33, true, 0.5, 1]);
});

test("a thread is no process and no child", () =>
  withPuppet(async ({ pid, tell }) => {
    const thread = await tell("thread");
    assert(readdirSync(`/proc/${pid}/task`).includes(`${thread}`));
    assertEquals([api.pidExists(thread), api.pids().includes(thread)], [false, false]);
    assertEquals(api.processTable(["name"], { pids: [thread] }), []);
    assertEquals(pidsOf(new api.Process().children()), [pid]);
  }));

test("the command works, and says what is not known", async () => {
  assert(/CPU.*not known/is.test(await cli("system")));
  assertEquals(JSON.parse(await cli("show", `${process.pid}`, "--json")).pid, process.pid);
  assert((await cli("ps")).includes(`${process.pid}`));
});
