import { useBackend } from "../../../src/platform/select.ts";
import * as portable from "../../process/scope/portable.ts";
import { bsdStandIn, type System } from "../bsd/stand_ins.ts";
import { MACS } from "../darwin/stand_in.ts";

/** Runs every portable scenario on a system's stand-in, and gives the scope's guarantees there. */
export async function onStandIn(os: System | "darwin") {
  useBackend(os === "darwin" ? MACS.arm64.backend() : bsdStandIn(os).backend);
  const results: Record<string, unknown> = {};
  for (const name of Object.keys(portable.TITLES) as (keyof typeof portable.TITLES)[]) {
    results[name] = await portable[name]();
  }
  return results.findsEnvlessDaemonsIfItSaysSo;
}
