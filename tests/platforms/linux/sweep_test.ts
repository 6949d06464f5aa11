import { assert, assertEquals } from "@std/assert";
import { withFolder } from "../../support/children.ts";
import { isolated, PID_NAMESPACE } from "../../support/isolated.ts";
import { test } from "../../support/test.ts";
import { afterMounting, writeFiles } from "../../system/fixtures.ts";
import { CHARGE, ENERGY, filesOf, SENSORS } from "../../system/sensor_fixtures.ts";

const SEED = 12;

/** A server has no sensors or battery, and so none of their files to spoil. */
const DEVICES = {
  ...SENSORS,
  "power_supply/BAT0": ENERGY,
  "power_supply/BAT1": CHARGE,
  "power_supply/AC": { type: "Mains", online: 0 },
};

const EXPECTED_FILES = [
  "/proc/meminfo",
  "/proc/target+0/fdinfo/5",
  "/sys/devices/system/cpu/online",
  "/sys/class/hwmon/hwmon2/temp2_input",
  "/sys/class/power_supply/BAT0/energy_now",
];

test(
  "with any file of /proc or /sys absent, empty or denied, each call answers or names the cause",
  ["namespaces"],
  () =>
    withFolder(async (folder) => {
      writeFiles(folder, filesOf(DEVICES));
      const withDevices = afterMounting(`mount --bind '${folder}/sys/class' /sys/class`);
      const scenario = new URL("sweep.ts", import.meta.url);
      const { flaws, trials, files } = await isolated(scenario, "sweep", {
        // The shell reaps the orphans of targets that were killed.
        wrap: [...withDevices, ...PID_NAMESPACE, "sh", "-c", '"$@"; exit $?', "sh"],
        args: [SEED],
      });
      console.log(`${trials} trials over ${files.length} files`);
      assertEquals(flaws, []);
      for (const path of EXPECTED_FILES) {
        assert(files.includes(path), `${path} was not among ${files}`);
      }
    }),
);
