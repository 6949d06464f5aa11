// The odd machines of psutil's and node_exporter's trackers, as files. Real drivers are tested in
// tests/platforms/guest.

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import fc from "fast-check";
import { battery, fans, temperatures } from "../../mod.ts";
import { test } from "../support/test.ts";
import { withKernel } from "./fixtures.ts";
import { CHARGE, type Devices, ENERGY, filesOf, MOUSE, SENSORS } from "./sensor_fixtures.ts";

function batteryOf(supplies: Devices) {
  const devices = Object.entries(supplies).map(([name, files]) => [`power_supply/${name}`, files]);
  return withKernel(filesOf(Object.fromEntries(devices)), battery);
}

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
