import { assertEquals } from "@std/assert";
import { fileURLToPath } from "node:url";
import { DRAGONFLY_ABI, DRAGONFLY_LIBC } from "../../../src/platform/bsd/dragonfly.ts";
import { FREEBSD_ABI } from "../../../src/platform/bsd/freebsd/layouts.ts";
import { NETBSD_ABI } from "../../../src/platform/bsd/netbsd/layouts.ts";
import { OPENBSD_ABI } from "../../../src/platform/bsd/openbsd/layouts.ts";
import { FREEBSD_LIBC, NETBSD_LIBC, OPENBSD_LIBC } from "../../../src/platform/bsd/symbols.ts";
import { test } from "../../support/test.ts";
import { testAbi } from "../support/abi.ts";
import { type Headers, prototypes } from "../support/probes.ts";
import { CLANG } from "../support/targets.ts";

const COMMON = [
  ...["sys/param.h", "sys/time.h", "sys/resource.h", "sys/event.h", "sys/stat.h", "sys/statvfs.h"],
  ...["sys/sysctl.h", "errno.h", "pwd.h", "signal.h", "stdlib.h", "string.h", "time.h", "unistd.h"],
  ...["sys/mount.h", "sys/socket.h", "sys/ioctl.h", "sys/sockio.h", "netinet/in.h", "net/if.h"],
  ...["net/if_dl.h", "net/if_media.h", "ifaddrs.h", "fcntl.h"],
];

for (const arch of ["x64", "arm64"] as const) {
  testAbi({
    target: { os: "freebsd", arch },
    includes: [...COMMON, "sys/user.h", "vm/vm_param.h", "utmpx.h"],
    table: FREEBSD_ABI,
    libraries: [FREEBSD_LIBC],
  });
  testAbi({
    target: { os: "openbsd", arch },
    includes: [...COMMON, "sys/proc.h", "sys/sched.h", "uvm/uvmexp.h", "utmp.h"],
    table: OPENBSD_ABI,
    libraries: [OPENBSD_LIBC],
  });
  testAbi({
    target: { os: "netbsd", arch },
    includes: [...COMMON, "sys/proc.h", "sys/sched.h", "uvm/uvm_extern.h", "utmpx.h"],
    table: NETBSD_ABI,
    libraries: [NETBSD_LIBC],
  });
}

// Against the stand-in's header, as the real ones cannot be had: this proves only that they agree.
const DRAGONFLY: Headers = {
  target: { os: "dragonfly", arch: "x64" },
  includeDirs: [fileURLToPath(new URL("c/dragonfly", import.meta.url))],
  includes: ["libc.h"],
};
testAbi({ ...DRAGONFLY, table: DRAGONFLY_ABI });

test("DragonFly: a clock's ID is passed at its full width", [CLANG], () => {
  const [declared] = prototypes(DRAGONFLY, ["clock_gettime"]);
  if (declared.error !== undefined) throw new Error(declared.error);
  const [bound] = DRAGONFLY_LIBC.symbols.clock_gettime.parameters;
  assertEquals(bound.slice(1), declared.value.parameters[0].slice(1));
});
