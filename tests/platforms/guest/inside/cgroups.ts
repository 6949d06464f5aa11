// Real limits, in both versions of cgroups. This process moves itself into a group and out again.

import { assert, assertEquals, assertThrows } from "@std/assert";
import { spawnSync } from "node:child_process";
import process from "node:process";
import { containerLimits, pressure, Unsupported } from "../../../../mod.ts";
import { assertBetween } from "../../../contract/contract.ts";
import { until } from "../../../support/children.ts";
import { isolated } from "../../../support/isolated.ts";
import { puppetPath } from "../../../support/puppet.ts";
import { test } from "../../../support/test.ts";
import { SCENARIOS } from "../../../system/scenarios.ts";
import { MIB, shell } from "./support.ts";

const LIMIT = 256 * MIB;
const ROOT = "/sys/fs/cgroup";

const VERSIONS = {
  1: {
    mount: `mount -t cgroup -o memory,cpu none ${ROOT}`,
    limit: `echo ${LIMIT} >memory.limit_in_bytes`,
    quota: (microseconds: number) => `echo ${microseconds} >cpu.cfs_quota_us`,
  },
  2: {
    mount: `mount -t cgroup2 none ${ROOT}; echo +memory +cpu >${ROOT}/cgroup.subtree_control`,
    limit: `echo ${LIMIT} >memory.max`,
    quota: (microseconds: number) => `echo ${microseconds} 100000 >cpu.max`,
  },
};

/** A controller that has been used stays with its version, so each version needs a guest. */
export function checkCgroups(version: 1 | 2) {
  const { mount, limit, quota } = VERSIONS[version];
  const inGroup = (script: string) => shell(`cd ${ROOT}/job; ${script}`);
  shell(`${mount}; mkfs.ext4 -q -O ^has_journal /dev/vda; mkdir /mnt; mount /dev/vda /mnt`);

  function testInGroup(name: string, body: () => unknown) {
    test(`cgroup v${version}: ${name}`, async () => {
      shell(`mkdir ${ROOT}/job`);
      try {
        inGroup(`${limit}; echo ${process.pid} >cgroup.procs`);
        await body();
      } finally {
        shell(`echo ${process.pid} >${ROOT}/cgroup.procs`);
        shell(`rmdir ${ROOT}/job`);
      }
    });
  }

  testInGroup("the limits are those that were set, and throttling is timed", async () => {
    assertEquals([containerLimits().cpuQuota, containerLimits().throttledTime], [null, 0]);
    inGroup(quota(50_000));
    const { memoryLimit, cpuQuota, usableCpus } = containerLimits();
    assertEquals([memoryLimit, cpuQuota, usableCpus], [LIMIT, 0.5, 1]);
    const began = performance.now();
    await until("the caller was throttled", () => {
      for (const end = performance.now() + 100; performance.now() < end;);
      return containerLimits().throttledTime! > 0.2;
    });
    // Each of the two CPUs counts its own time.
    assertBetween(
      containerLimits().throttledTime!,
      0.2,
      2 * (performance.now() - began) / 1000 + 1,
    );
    if (version === 2) assert(pressure("container").cpu.full!.total > 0.1);
    else assertThrows(() => pressure("container"), Unsupported, "cgroup v2");
  });

  if (version === 2) {
    testInGroup(
      "a threaded cgroup is found from a namespace that uses the outer mount",
      async () => {
        inGroup("mkdir threads; echo threaded >threads/cgroup.type");
        try {
          inGroup("echo +cpu >cgroup.subtree_control; echo 150000 100000 >threads/cpu.max");
          const enter = `echo $$ >${ROOT}/job/threads/cgroup.procs; exec unshare --cgroup "$@"`;
          const wrap = ["sh", "-ec", enter, "sh"];
          const limits = await isolated(SCENARIOS, "call", {
            wrap,
            args: ["containerLimits"],
            // The host may rewrite its cache of compiled code while the guest reads it.
            denoFlags: ["-A", "--no-code-cache"],
          });
          assertEquals([limits.memoryLimit, limits.cpuQuota], [LIMIT, 1.5]);
        } finally {
          inGroup("rmdir threads");
        }
      },
    );
  }

  testInGroup("an OOM kill is counted", () => {
    assertEquals(containerLimits().oomKills, 0);
    const script = `echo 1000 >/proc/self/oom_score_adj; exec ${puppetPath()}`;
    assertEquals(spawnSync("sh", ["-c", script], { input: "touch 512\n" }).signal, "SIGKILL");
    assertEquals(containerLimits().oomKills, 1);
  });

  testInGroup("a large file fills the cache, not the working set", () => {
    const before = containerLimits();
    shell("dd if=/dev/zero of=/mnt/large bs=1M count=128 conv=fsync status=none");
    const after = containerLimits();
    shell("rm /mnt/large");
    assertBetween(after.memoryUsed! - before.memoryUsed!, 120 * MIB, LIMIT, "the growth in use");
    assertBetween(
      after.memoryWorkingSet!,
      0,
      before.memoryWorkingSet! + 24 * MIB,
      "the working set",
    );
  });
}
