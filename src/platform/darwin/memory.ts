import type { HostCalls } from "../interface/host.ts";
import { CONSTANTS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { STRUCTS } from "./layouts.ts";

export function memoryCalls(
  { sysctl, mach }: Darwin,
): Pick<HostCalls, "virtualMemory" | "swapMemory"> {
  return {
    virtualMemory() {
      const pages = mach.memory();
      const pageSize = mach.kernelPageSize();
      const free = pages.number("free");
      const wired = pages.number("wired");
      const compressed = pages.number("compressor");
      // Activity Monitor calls this "App Memory".
      const ofApps = Math.max(0, pages.number("anonymous") - pages.number("purgeable"));
      return {
        total: sysctl.number("hw.memsize"),
        available: (free + pages.number("inactive")) * pageSize,
        // The kernel counts pages that it has read ahead as free.
        free: Math.max(0, free - pages.number("speculative")) * pageSize,
        active: pages.number("active") * pageSize,
        inactive: pages.number("inactive") * pageSize,
        buffers: null,
        cached: pages.number("fileBacked") * pageSize,
        shared: null,
        slab: null,
        wired: wired * pageSize,
        compressed: compressed * pageSize,
        inUse: (ofApps + wired + compressed) * pageSize,
      };
    },

    swapMemory() {
      const space = sysctl.exact([CONSTANTS.CTL_VM, CONSTANTS.VM_SWAPUSAGE], STRUCTS.xsw_usage);
      const pages = mach.memory();
      return {
        total: space.number("total"),
        free: space.number("free"),
        // pageins and pageouts would count the reads and writes of mapped files too.
        sin: pages.number("swapins") * mach.kernelPageSize(),
        sout: pages.number("swapouts") * mach.kernelPageSize(),
      };
    },
  };
}
