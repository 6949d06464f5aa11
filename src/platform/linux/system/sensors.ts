// Temperatures and fans, as the kernel's hwmon/sysfs-interface.rst and thermal/sysfs-api.rst have them.

import type { Fan, Temperature } from "../../../types/sensors.ts";
import type { Linux } from "../context.ts";
import { type Device, devicesOf } from "./devices.ts";

const ABSOLUTE_ZERO = -273.15;
/** NVMe drives write 65261.85 for a limit that is not set, and many chips write 0. */
const HIGHEST_LIMIT = 1000;

interface Chip {
  name: string;
  device: Device;
}

/** Each chip is listed once under /sys/class/hwmon, though two may have one name. */
function chips(linux: Linux): Chip[] {
  return devicesOf(linux, "hwmon").flatMap((entry) => {
    // Older drivers keep their attributes in the parent device.
    for (const device of [entry, entry.follow("device")]) {
      const name = device.text("name");
      if (name !== null) return { name, device };
    }
    return { name: "unknown", device: entry };
  });
}

/** The readings of a chip's working channels, such as "temp1". */
function readings({ device }: Chip, type: "temp" | "fan"): [channel: string, value: number][] {
  const input = new RegExp(`^(${type}\\d+)_input$`);
  return device.attributes().flatMap((attribute): [string, number][] => {
    const channel = input.exec(attribute)?.[1];
    const value = channel === undefined ? null : device.integer(attribute);
    return value === null || device.integer(`${channel}_fault`) ? [] : [[channel!, value]];
  });
}

function toLimit(millidegrees: number | null): number | null {
  const degrees = (millidegrees ?? 0) / 1000;
  return degrees > 0 && degrees < HIGHEST_LIMIT ? degrees : null;
}

function chipTemperatures(chip: Chip): Temperature[] {
  const { name, device } = chip;
  return readings(chip, "temp").map(([channel, millidegrees]) => ({
    chip: name,
    label: device.text(`${channel}_label`),
    current: millidegrees / 1000,
    high: toLimit(device.integer(`${channel}_max`)),
    critical: toLimit(device.integer(`${channel}_crit`)),
  }));
}

function lowestTrip(zone: Device, type: string): number | null {
  const limits = zone.attributes()
    .filter((attribute) => /^trip_point_\d+_type$/.test(attribute) && zone.text(attribute) === type)
    .flatMap((attribute) => toLimit(zone.integer(attribute.replace(/type$/, "temp"))) ?? []);
  return limits.length > 0 ? Math.min(...limits) : null;
}

/** Boards such as the Jetson have zones that hwmon does not show (psutil's report 1873). */
function zoneTemperatures(linux: Linux, shown: Chip[]): Temperature[] {
  return devicesOf(linux, "thermal", "thermal_zone").flatMap((zone) => {
    const chip = zone.text("type") ?? "unknown";
    // A zone in hwmon has its type as its name there, with "_" for "-" (thermal_hwmon.c).
    if (shown.some(({ name }) => name === chip.replaceAll("-", "_"))) return [];
    const millidegrees = zone.integer("temp");
    return millidegrees === null ? [] : {
      chip,
      label: null,
      current: millidegrees / 1000,
      high: lowestTrip(zone, "passive") ?? lowestTrip(zone, "hot"),
      critical: lowestTrip(zone, "critical"),
    };
  });
}

export function temperatures(linux: Linux): Temperature[] {
  const all = chips(linux);
  return [...all.flatMap(chipTemperatures), ...zoneTemperatures(linux, all)]
    .filter(({ current }) => current > ABSOLUTE_ZERO);
}

export function fans(linux: Linux): Fan[] {
  return chips(linux).flatMap((chip) =>
    readings(chip, "fan").filter(([, rpm]) => rpm >= 0).map(([channel, rpm]) => ({
      chip: chip.name,
      label: chip.device.text(`${channel}_label`),
      rpm,
    }))
  );
}
