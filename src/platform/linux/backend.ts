import type { Backend } from "../interface/backend.ts";
import { clockReader } from "../posix/clock.ts";
import { resourceCalls } from "../posix/resource.ts";
import { linuxContext, type LinuxOptions } from "./context.ts";
import { networkCalls } from "./network/calls.ts";
import { linuxProcesses } from "./process/backend.ts";
import { linuxScopes } from "./scope.ts";
import { systemCalls } from "./system/calls.ts";

export function linuxBackend(options: LinuxOptions): Backend {
  const linux = linuxContext(options);
  const { constants, limitIds } = linux.abi;
  return {
    name: "Linux",
    // RLIMIT_OFILE is the old BSD name. musl's headers lack it, so it is not in the checked table.
    limitIds: { ...limitIds, RLIMIT_OFILE: limitIds.RLIMIT_NOFILE },
    calls: {
      timeSinceBoot: clockReader(linux, constants.CLOCK_BOOTTIME),
      awakeTime: clockReader(linux, constants.CLOCK_MONOTONIC),
      ...resourceCalls(linux),
      ...systemCalls(linux),
      ...networkCalls(linux),
    },
    process: linuxProcesses(linux),
    scope: linuxScopes(linux),
  };
}
