import { Struct } from "../../ffi/struct.ts";
import type { Battery } from "../../types/sensors.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { silentFailure } from "./status.ts";

const PLUGGED_IN: Readonly<Record<number, boolean>> = {
  [C.AC_LINE_ONLINE]: true,
  [C.AC_LINE_OFFLINE]: false,
  [C.AC_LINE_BACKUP_POWER]: false,
};

/** Reads a SYSTEM_POWER_STATUS, in which Windows has added up all of the machine's batteries. */
export function parsePowerStatus(bytes: Uint8Array): Battery | null {
  const status = new Struct(STRUCTS.power, bytes);
  const percent = status.number("percent");
  // The flags are 255 where they are not known, which includes this bit.
  if (status.number("flags") & C.BATTERY_FLAG_NO_BATTERY) return null;
  if (percent === C.BATTERY_PERCENTAGE_UNKNOWN) return null;
  const isCharging = (status.number("flags") & C.BATTERY_FLAG_CHARGING) !== 0;
  const pluggedIn = PLUGGED_IN[status.number("line")] ?? (isCharging || null);
  const seconds = status.number("secondsLeft");
  const timeLeft = pluggedIn || seconds === C.BATTERY_LIFE_UNKNOWN ? null : seconds;
  return { percent: Math.min(percent, 100), pluggedIn, timeLeft };
}

export function battery(windows: Windows): Battery | null {
  const { bytes } = new Struct(STRUCTS.power);
  if (!windows.kernel32().GetSystemPowerStatus(bytes)) throw silentFailure("GetSystemPowerStatus");
  return parsePowerStatus(bytes);
}
