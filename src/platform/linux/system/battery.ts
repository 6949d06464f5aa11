// Batteries and chargers, as the kernel's ABI/testing/sysfs-class-power has them.

import { percentOf } from "../../../percent.ts";
import type { Battery } from "../../../types/sensors.ts";
import type { Linux } from "../context.ts";
import { type Device, devicesOf } from "./devices.ts";

/** One battery. */
interface Pack {
  percent: number;
  /** In microwatt-hours, to weigh it against another. Null where that cannot be told. */
  fullEnergy: number | null;
  /** The percentage that it loses in a second. */
  drain: number;
  status: string | null;
}

/** Some drivers give a discharge as a negative number (psutil's report 2605). */
function rate(supply: Device, attribute: string): number | null {
  return Math.abs(supply.integer(attribute) ?? 0) || null;
}

/** The contents now and when full, and the flow in an hour, all in one unit. */
function gauge(supply: Device): { now: number; full: number; flow: number; volts: number } | null {
  const volts = (...names: string[]): number =>
    (names.map((name) => supply.integer(name)).find(Boolean) ?? 0) / 1e6;
  const [power, current] = [rate(supply, "power_now"), rate(supply, "current_now")];
  for (const unit of ["energy", "charge"]) {
    const now = supply.integer(`${unit}_now`);
    const full = supply.integer(`${unit}_full`) || supply.integer(`${unit}_full_design`);
    if (now === null || full === null || full <= 0) continue;
    const present = volts("voltage_now");
    if (unit === "energy") return { now, full, flow: power ?? (current ?? 0) * present, volts: 1 };
    const flow = current ?? (power && present ? power / present : 0);
    return { now, full, flow, volts: volts("voltage_min_design", "voltage_now") };
  }
  return null;
}

function readPack(supply: Device): Pack[] {
  const level = gauge(supply);
  const capacity = level ? null : supply.integer("capacity");
  if (level === null && (capacity === null || capacity < 0)) return [];
  const percent = level ? percentOf(level.now, level.full) : Math.min(capacity!, 100);
  const estimate = Math.max(0, supply.integer("time_to_empty_now") ?? 0);
  const status = supply.text("status");
  const drain = level?.flow ? 100 * level.flow / level.full / 3600 : estimate && percent / estimate;
  const fullEnergy = level && level.volts > 0 ? level.full * level.volts : null;
  return [{ percent, fullEnergy, drain: status === "Charging" ? 0 : drain, status }];
}

function isPluggedIn(chargers: Device[], packs: Pack[]): boolean | null {
  const online = chargers.flatMap((charger) => charger.integer("online") ?? []);
  const any = (status: string): boolean => packs.some((pack) => pack.status === status);
  if (online.length > 0) return online.some((state) => state > 0);
  // Of two batteries one may rest, "Full" or "Not charging", while the other runs the machine.
  if (any("Discharging")) return false;
  return any("Charging") || any("Full") || any("Not charging") || null;
}

export function battery(linux: Linux): Battery | null {
  // A mouse's or a keyboard's supply has the scope "Device".
  const own = devicesOf(linux, "power_supply").filter((each) => each.text("scope") !== "Device");
  const batteries = own.filter((supply) => supply.text("type") === "Battery");
  const packs = batteries.filter((supply) => supply.integer("present") !== 0).flatMap(readPack);
  if (packs.length === 0) return null;

  const weighed = packs.every(({ fullEnergy }) => fullEnergy !== null);
  const sum = (value: (pack: Pack) => number): number =>
    packs.reduce((total, pack) => total + value(pack) * (weighed ? pack.fullEnergy! : 1), 0);
  const [left, drain] = [sum(({ percent }) => percent), sum(({ drain }) => drain)];
  const pluggedIn = isPluggedIn(own.filter((supply) => !batteries.includes(supply)), packs);
  return {
    percent: packs.length === 1 ? packs[0].percent : Math.min(left / sum(() => 1), 100),
    pluggedIn,
    timeLeft: pluggedIn || drain === 0 ? null : left / drain,
  };
}
