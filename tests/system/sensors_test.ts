// The odd machines of psutil's and node_exporter's trackers, as files. Real drivers are tested in
// tests/platforms/guest.

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import fc from "fast-check";
import { battery, fans, temperatures } from "../../mod.ts";
import { test } from "../support/test.ts";
import { withKernel } from "./fixtures.ts";

type Devices = Record<string, Record<string, string | number>>;

function filesOf(devices: Devices) {
  return Object.fromEntries(
    Object.entries(devices).flatMap(([device, attributes]) =>
      Object.entries(attributes).map((
        [name, value],
      ) => [`sys/class/${device}/${name}`, `${value}\n`])
    ),
  );
}

function batteryOf(supplies: Devices) {
  const devices = Object.entries(supplies).map(([name, files]) => [`power_supply/${name}`, files]);
  return withKernel(filesOf(Object.fromEntries(devices)), battery);
}

const SENSORS: Devices = {
  "hwmon/hwmon10": { name: "coretemp", temp1_input: 52000, temp1_label: "Package id 1" },
  "hwmon/hwmon2": {
    name: "coretemp",
    temp10_input: 45500,
    temp2_input: -5000,
    temp2_label: "Core 0",
    temp2_max: 87000,
    temp2_crit: 103000,
  },
  // A read of a directory fails, as does that of a sensor whose radio is off.
  "hwmon/hwmon3": { "name": "iwlwifi_1", "temp1_input/error": "" },
  "hwmon/hwmon4/device": { name: "w83627", temp1_input: 30000, temp1_max: 0, fan1_input: 0 },
  "hwmon/hwmon5": { name: "nvme", temp1_input: 33850, temp1_max: 65261850, temp2_input: -273150 },
  "hwmon/hwmon6": { name: "cpu_thermal", temp1_input: 60000, temp2_input: 1, temp2_fault: 1 },
  "hwmon/hwmon7": { name: "dell_smm", fan1_input: 2400, fan1_label: "CPU", fan2_input: "N/A" },
  "thermal/thermal_zone0": { type: "cpu-thermal", temp: 60000 },
  "thermal/thermal_zone1": {
    type: "GPU-therm",
    temp: 35000,
    trip_point_0_type: "critical",
    trip_point_0_temp: 102500,
    trip_point_1_type: "passive",
    trip_point_1_temp: 95000,
    trip_point_2_type: "passive",
    trip_point_2_temp: -274000,
  },
  "thermal/thermal_zone2": { "type": "pch", "temp/error": "" },
  "thermal/cooling_device0": { type: "Processor", temp: 1 },
};

const ENERGY = {
  type: "Battery",
  status: "Discharging",
  energy_now: 30e6,
  energy_full: 40e6,
  power_now: 10e6,
};
const CHARGE = {
  type: "Battery",
  status: "Discharging",
  charge_now: 1e6,
  charge_full: 2e6,
  current_now: -5e5,
  voltage_min_design: 10e6,
};
const MOUSE = { type: "Battery", scope: "Device", capacity: 5, status: "Discharging" };

test(
  "each working sensor is listed once, in order",
  ["linux"],
  () =>
    withKernel(filesOf(SENSORS), () => {
      assertEquals(temperatures().map(Object.values), [
        ["coretemp", "Core 0", -5, 87, 103],
        ["coretemp", null, 45.5, null, null],
        ["w83627", null, 30, null, null],
        ["nvme", null, 33.85, null, null],
        ["cpu_thermal", null, 60, null, null],
        ["coretemp", "Package id 1", 52, null, null],
        ["GPU-therm", null, 35, 95, 102.5],
      ]);
      assertEquals(fans().map(Object.values), [["w83627", null, 0], ["dell_smm", "CPU", 2400]]);
    }),
);

test("a machine without sensors or a battery of its own has none", ["linux"], async () => {
  assertEquals(await withKernel({}, () => [temperatures(), fans(), battery()]), [[], [], null]);
  const supplies = { AC: { type: "Mains", online: 1 }, hidpp_battery_0: MOUSE };
  assertEquals(await batteryOf({ ...supplies, BAT1: { ...ENERGY, present: 0 } }), null);
});

test("a battery may count in energy, in charge, or in percent alone", ["linux"], async () => {
  const cases = [
    [ENERGY, 75, 3 * 3600],
    [CHARGE, 50, 2 * 3600],
    [{ ...ENERGY, energy_now: 41e6, power_now: 0 }, 100, null],
    [{ type: "Battery", status: "Discharging", capacity: 40, time_to_empty_now: 600 }, 40, 600],
  ] as const;
  for (const [supply, percent, seconds] of cases) {
    const { timeLeft, ...rest } = (await batteryOf({ "cw2015-battery": supply, "a": MOUSE }))!;
    assertEquals([rest, timeLeft && Math.round(timeLeft)], [
      { percent, pluggedIn: false },
      seconds,
    ]);
  }
});

test("two batteries count by their sizes, also while one rests", ["linux"], async () => {
  const resting = { ...CHARGE, status: "Not charging", current_now: 0 };
  const both = (await batteryOf({ BAT0: ENERGY, BAT1: resting }))!;
  // 30 of 40 Wh and 10 of 20 Wh, at 10 W.
  assertAlmostEquals(both.percent, 100 * 40 / 60, 1e-9);
  assertAlmostEquals(both.timeLeft!, 4 * 3600, 1e-6);
  assertEquals(both.pluggedIn, false);
});

test("any charger that is online counts, and without one the status does", ["linux"], async () => {
  const chargers = { AC: { type: "Mains", online: 0 }, usb: { type: "USB", online: 1 } };
  assertEquals(await batteryOf({ BAT0: ENERGY, ...chargers }), {
    percent: 75,
    pluggedIn: true,
    timeLeft: null,
  });
  for (
    const [status, pluggedIn] of [["Charging", true], ["Full", true], ["Unknown", null]] as const
  ) {
    assertEquals((await batteryOf({ BAT0: { ...ENERGY, status } }))!.pluggedIn, pluggedIn);
  }
});

test("no reading is NaN or out of range, whatever a driver writes", ["linux"], () => {
  const files = filesOf({ ...SENSORS, "power_supply/BAT0": ENERGY, "power_supply/BAT1": CHARGE });
  const value = fc.oneof(fc.constantFrom("", "0", "-1", "1e9", "9".repeat(19)), fc.string());
  const changes = fc.dictionary(fc.constantFrom(...Object.keys(files)), value, { maxKeys: 12 });
  return withKernel(files, (write) =>
    fc.assert(
      fc.property(changes, (changed) => {
        write(changed);
        const { percent, timeLeft } = battery() ?? { percent: 0, timeLeft: 0 };
        assert(percent >= 0 && percent <= 100 && (timeLeft ?? 0) >= 0, `${percent} ${timeLeft}`);
        const figures = [...temperatures(), ...fans(), { timeLeft }].flatMap(Object.values);
        assert(figures.every((figure) => typeof figure !== "number" || Number.isFinite(figure)));
        write(Object.fromEntries(Object.keys(changed).map((name) => [name, files[name]])));
      }),
      { seed: 17, numRuns: 100 },
    ));
});
