// The sections of `hostpulse system` that many machines have nothing for.

import type { Battery, Fan, NetInterface, Pressure, Temperature } from "../../../system/mod.ts";
import { dim, type Text } from "../../text/line.ts";
import { meter } from "../../text/meter.ts";
import { BLANK } from "../../text/page.ts";
import { numberColumns, table, textColumns } from "../../text/table.ts";
import { count, duration, percent } from "../../text/units.ts";

/** The share of the time in which at least one task waited. */
export function pressureLines(pressure: Pressure): Text[] {
  const rows = Object.entries(pressure).map(([resource, { some }]) => [
    resource,
    ...[some.avg10, some.avg60, some.avg300].map(percent),
  ]);
  return table([{ title: "WAITING FOR" }, ...numberColumns("10 S", "1 MIN", "5 MIN")], rows);
}

function bitRate(speed: number): string {
  return speed < 1e9 ? `${speed / 1e6} Mbit/s` : `${speed / 1e9} Gbit/s`;
}

export function linkLines(interfaces: readonly NetInterface[], room: number): Text[] {
  const rows = interfaces.map(({ name, up, speed, mtu, addresses }) => [
    name,
    up ? "up" : dim("down"),
    speed === null ? BLANK : bitRate(speed),
    mtu === null ? BLANK : String(mtu),
    addresses.map(({ address, prefixLength }) => `${address}/${prefixLength}`).join(" ") || BLANK,
  ]);
  const columns = [
    { title: "NAME", shrinkTo: 9 },
    { title: "LINK" },
    ...numberColumns("SPEED", "MTU"),
  ];
  return table([...columns, { title: "ADDRESSES", shrinkTo: 18 }], rows, room);
}

export function temperatureLines(sensors: readonly Temperature[]): Text[] {
  const rows = sensors.map(({ chip, label, current, high, critical }) => [
    chip,
    label ?? BLANK,
    ...[current, high, critical].map((value) => value === null ? BLANK : `${value.toFixed(1)} °C`),
  ]);
  return table(
    [...textColumns("CHIP", "SENSOR"), ...numberColumns("NOW", "HIGH", "CRITICAL")],
    rows,
  );
}

export function fanLines(fans: readonly Fan[]): Text[] {
  const rows = fans.map(({ chip, label, rpm }) => [chip, label ?? BLANK, count(rpm)]);
  return table([...textColumns("CHIP", "FAN"), ...numberColumns("RPM")], rows);
}

export function batteryLines({ percent, pluggedIn, timeLeft }: Battery, bar: number): Text[] {
  const power = pluggedIn === null ? "" : pluggedIn ? "  plugged in" : "  on battery";
  // Unlike a disk, a battery is in trouble when it is empty.
  return [[
    meter(percent, bar, 100 - percent),
    power,
    timeLeft === null ? "" : dim(`, ${duration(timeLeft)} left`),
  ]];
}
