import { LINUX_ABI } from "../../../src/platform/linux/layouts.ts";
import { ROUTE_ABI } from "../../../src/platform/linux/network/route_layouts.ts";
import { LINUX_LIBC } from "../../../src/platform/linux/symbols.ts";
import { LINUX_UPTIME_ABI, LINUX_UPTIME_LIBC } from "../../../src/platform/linux/uptime.ts";
import type { AbiTable } from "../../../src/platform/interface/abi.ts";
import { testAbi } from "../support/abi.ts";

// deno-fmt-ignore
const INCLUDES = [
  "dirent.h", "errno.h", "fcntl.h", "pwd.h", "sched.h", "signal.h", "time.h", "unistd.h", "utmpx.h",
  "netinet/in.h", "netinet/tcp.h", "sys/epoll.h", "sys/eventfd.h", "sys/ioctl.h", "sys/resource.h",
  "sys/socket.h", "sys/stat.h", "sys/statvfs.h", "sys/syscall.h", "sys/sysinfo.h", "sys/vfs.h",
  "sys/wait.h", "linux/inet_diag.h", "linux/magic.h", "linux/netlink.h", "linux/sock_diag.h",
  "linux/unix_diag.h", "linux/ioprio.h", "malloc.h", "stdio.h",
];

/** The table with only the constants and structs whose keys pass. */
function filter(table: AbiTable, keep: (key: string) => boolean): AbiTable {
  const part = <T>(group: Readonly<Record<string, T>>) =>
    Object.fromEntries(Object.entries(group).filter(([key]) => keep(key)));
  return { ...table, constants: part(table.constants), structs: part(table.structs) };
}

/** Their header cannot be included beside the C library's <fcntl.h>. */
const isPidfd = (key: string) => /^pidfd/i.test(key);

for (const arch of ["x64", "arm64"] as const) {
  for (const libc of ["glibc", "musl"] as const) {
    const target = { os: "linux", arch, libc } as const;
    const onMusl = (...lines: string[]) => libc === "musl" ? lines : [];
    // utmp is the format of a file that only glibc writes.
    const applies = (key: string) => !isPidfd(key) && (key !== "utmp" || libc === "glibc");
    testAbi({
      target,
      includes: INCLUDES,
      table: filter(LINUX_ABI[arch], applies),
      libraries: [LINUX_LIBC],
      harmless: onMusl(
        // Room that musl reserves and never writes to, as musl_test.ts shows.
        "size of struct rusage: the table has 144, the headers 272",
        "size of struct sysinfo: the table has 112, the headers 368",
        // It reads the low half of the register, which is all that a request has.
        "ioctl is bound with (i32,u64,buffer), but takes (i32,i32)",
      ),
    });
    const { constants, structs } = filter(LINUX_ABI[arch], isPidfd);
    testAbi({
      target,
      label: "the pidfd entries",
      includes: ["linux/pidfd.h"],
      table: { constants, structs },
    });
    testAbi({
      target,
      label: "the tables of interfaces",
      // deno-fmt-ignore
      includes: [
        "sys/socket.h", "linux/if.h", "linux/if_arp.h", "linux/ethtool.h", "linux/rtnetlink.h",
        "linux/sockios.h",
      ],
      table: ROUTE_ABI,
    });
    testAbi({
      target,
      label: "the uptime tables",
      includes: INCLUDES,
      table: LINUX_UPTIME_ABI,
      libraries: [LINUX_UPTIME_LIBC.linux!],
      // The call is given 4096 bytes.
      harmless: onMusl("size of struct sysinfo: the table has 112, the headers 368"),
    });
  }
}
