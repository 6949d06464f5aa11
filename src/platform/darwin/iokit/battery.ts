// The battery, from the list of power sources. The keys are those of IOKit's ps/IOPSKeys.h.

import { Unsupported } from "../../../errors.ts";
import type { Battery } from "../../../types/sensors.ts";
import type { CoreFoundation, Reference } from "./core_foundation.ts";
import type { Frameworks } from "./frameworks.ts";

const PLUGGED_IN = new Map([["AC Power", true], ["Battery Power", false]]);

/** Null for a UPS, for a battery that has been taken out, and for one that tells no charge. */
function internalBattery(cf: CoreFoundation, source: Reference): Battery | null {
  if (cf.string(cf.member(source, "Type")) !== "InternalBattery") return null;
  if (cf.boolean(cf.member(source, "Is Present")) === false) return null;
  const charge = cf.integer(cf.member(source, "Current Capacity"));
  const capacity = cf.integer(cf.member(source, "Max Capacity"));
  if (charge === null || !capacity) return null;
  const pluggedIn = PLUGGED_IN.get(cf.string(cf.member(source, "Power Source State")) ?? "") ??
    null;
  // This is valid only on battery power, and is -1 while the system is still estimating.
  const minutes = cf.integer(cf.member(source, "Time to Empty")) ?? -1;
  return {
    percent: Math.min(100, 100 * charge / capacity),
    pluggedIn,
    timeLeft: pluggedIn === false && minutes >= 0 ? 60 * minutes : null,
  };
}

export function battery({ iokit, cf }: Frameworks): Battery | null {
  const { IOPSCopyPowerSourcesInfo, IOPSCopyPowerSourcesList, IOPSGetPowerSourceDescription } =
    iokit().symbols;
  const batteries = cf.consume(
    IOPSCopyPowerSourcesInfo(),
    (info) =>
      cf.consume(IOPSCopyPowerSourcesList(info), (list) =>
        cf.elements(list)
          .flatMap((source) =>
            internalBattery(cf, IOPSGetPowerSourceDescription(info, source)) ?? []
          )),
  );
  if (batteries === null) throw new Unsupported("battery", "here: IOKit lists no power sources");
  // No Mac that runs a 64-bit system has more than one.
  return batteries[0] ?? null;
}
