import { assert, assertEquals } from "@std/assert";
import { isolated, PID_NAMESPACE } from "../../support/isolated.ts";
import { test } from "../../support/test.ts";

const SEED = 12;

test(
  "with any file of /proc or /sys absent, empty or denied, each call answers or names the cause",
  ["namespaces"],
  async () => {
    const { flaws, trials, files } = await isolated(new URL("sweep.ts", import.meta.url), "sweep", {
      // The shell reaps the orphans of targets that were killed.
      wrap: [...PID_NAMESPACE, "sh", "-c", '"$@"; exit $?', "sh"],
      args: [SEED],
    });
    console.log(`${trials} trials over ${files.length} files`);
    assertEquals(flaws, []);
    for (
      const path of ["/proc/meminfo", "/proc/target+0/fdinfo/5", "/sys/devices/system/cpu/online"]
    ) {
      assert(files.includes(path), `${path} was not among ${files}`);
    }
  },
);
