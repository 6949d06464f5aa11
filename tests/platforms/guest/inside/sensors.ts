// Real drivers, over a simulated I2C bus and the devices of devices.asl, against psutil.

import { assertAlmostEquals, assertEquals } from "@std/assert";
import { battery, fans, temperatures } from "../../../../mod.ts";
import { until } from "../../../support/children.ts";
import { test } from "../../../support/test.ts";
import { shell } from "./support.ts";

const bus = shell("grep -l stub /sys/bus/i2c/devices/*/name").match(/i2c-(\d+)/)![1];
const POWER_PORT = 0x2ff, ZONE_PORT = 0x3ef, PLUGGED = 0x80;

function setPort(port: number, byte: number) {
  shell(`printf '\\${byte.toString(8)}' | dd of=/dev/port bs=1 seek=${port} status=none`);
}

function psutil(call: string) {
  return JSON.parse(shell(`python3 -c 'import json, psutil; print(json.dumps(psutil.${call}()))'`));
}

test("temperatures are psutil's, and follow a change", async () => {
  // An LM75's registers are words with whole degrees in the first byte; register 3 is its limit.
  shell(`i2cset -y ${bus} 0x48 3 80 w; echo lm75 0x48 >/sys/bus/i2c/devices/i2c-${bus}/new_device`);
  const ours = () => Object.fromEntries(temperatures().map((sensor) => [sensor.chip, sensor]));
  for (const [chip, zone] of [[41, 55], [-5, 70]]) {
    shell(`i2cset -f -y ${bus} 0x48 0 ${chip & 0xff} w`);
    setPort(ZONE_PORT, zone);
    await until(
      "both have changed",
      () => ours().lm75.current === chip && ours().acpitz.current === zone,
    );
    const theirs = psutil("sensors_temperatures");
    assertEquals(temperatures().map(({ chip }) => chip).sort(), Object.keys(theirs).sort());
    assertEquals([theirs.lm75[0][1], theirs.acpitz[0][1]], [chip, zone]);
    assertEquals([ours().lm75.high, ours().acpitz.critical], [
      theirs.lm75[0][2],
      theirs.acpitz[0][3],
    ]);
  }
});

test("a fan is psutil's, and follows a change", async () => {
  shell(`echo max6650 0x20 >/sys/bus/i2c/devices/i2c-${bus}/new_device`);
  for (const pulses of [20, 45]) {
    const [before] = fans();
    // Register 0x0c is the MAX6650's tachometer.
    shell(`i2cset -f -y ${bus} 0x20 0x0c ${pulses}`);
    await until("the fan is faster", () => fans()[0].rpm > before.rpm);
    const [[, rpm]] = psutil("sensors_fans").max6650;
    assertEquals(fans(), [{ chip: "max6650", label: null, rpm }]);
  }
});

test("the battery is psutil's, and follows a change", () => {
  setPort(POWER_PORT, 60);
  const [percent, seconds, plugged] = psutil("sensors_battery");
  assertEquals([percent, plugged], [60, false]);
  assertEquals([battery()!.percent, battery()!.pluggedIn], [60, false]);
  assertAlmostEquals(battery()!.timeLeft!, seconds, 1);
  setPort(POWER_PORT, PLUGGED | 75);
  assertEquals(battery(), { percent: 75, pluggedIn: true, timeLeft: null });
  assertEquals(psutil("sensors_battery"), [75, -2, true]);
});
