import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { arch } from "node:process";
import { NoSuchProcess, pidExists, pids, Process, SystemCallError } from "../../mod.ts";
import { linuxBackend } from "../../src/platform/linux/backend.ts";
import { useBackend } from "../../src/platform/select.ts";
import type { Arch } from "../../src/platform/interface/abi.ts";
import { isolated, PID_NAMESPACE } from "../support/isolated.ts";
import { withPuppet } from "../support/puppet.ts";
import { test } from "../support/test.ts";

const identity = new URL("scenarios/identity.ts", import.meta.url);
const users = new URL("scenarios/users.ts", import.meta.url);
const inNamespace = { wrap: PID_NAMESPACE };

for (const kernel of ["current", "without pidfds"]) {
  test(`every method refuses a reused PID (${kernel})`, ["namespaces"], async () => {
    await isolated(identity, "reuse", { ...inNamespace, args: [kernel !== "current"] });
  });
}

test("bad PIDs are never narrowed, and never reach a group", ["namespaces"], async () => {
  await isolated(identity, "badPids", inNamespace);
});

for (const level of [1, 2]) {
  test(`hidepid=${level} hides strangers and not one's own`, ["namespaces"], async () => {
    await isolated(users, "hidepid", { ...inNamespace, args: [level] });
  });
}

test("another namespace's /proc is refused", ["namespaces"], async () => {
  await isolated(identity, "foreignProc", { wrap: ["unshare", "--pid", "--fork", "--kill-child"] });
});

test("a lack of descriptors is not taken for an exit", ["linux"], async () => {
  const error = await isolated(identity, "outOfDescriptors");
  assertEquals([error.name, error.code], [SystemCallError.name, "EMFILE"]);
  assert(/process \d+.*RLIMIT_NOFILE/.test(error.message), error.message);
});

test("a thread's ID is no PID", ["linux"], () =>
  withPuppet(async ({ tell, pid }) => {
    const thread = await tell("thread");
    assertEquals([pidExists(thread), pids().includes(thread)], [false, false]);
    assertEquals([pidExists(pid), pids().includes(pid)], [true, true]);
    assertEquals(assertThrows(() => new Process(thread), NoSuchProcess).pid, thread);
  }));

test(
  "a step of the clock moves createTime, and a kept Process is still itself",
  ["linux"],
  () =>
    withPuppet(({ pid }) => {
      let step = 0;
      const restore = useBackend(
        linuxBackend({ arch: arch as Arch, now: () => Date.now() + step }),
      );
      try {
        const kept = new Process(pid);
        const before = kept.createTime().getTime();
        step = 3_600_000;
        assertAlmostEquals(kept.createTime().getTime(), before + step, 5);
        assert(kept.isRunning() && kept.equals(new Process(pid)));
      } finally {
        restore();
      }
    }),
);

test(
  "createTime holds in a time namespace and under a container's uptime",
  ["namespaces"],
  () =>
    withPuppet(async ({ process, pid }) => {
      // The second offset puts the namespace's boot after the process's start.
      const sinceBoot = await isolated(identity, "secondsUpAfter", { args: [pid] });
      for (const offset of [1_000_000, -sinceBoot]) {
        const wrap = ["unshare", "--mount", "--time", `--boottime=${offset}`, "--fork"];
        const seen = await isolated(identity, "createTimeInContainer", { wrap, args: [pid] });
        assertAlmostEquals(seen, process.createTime().getTime(), 25);
      }
    }),
);
