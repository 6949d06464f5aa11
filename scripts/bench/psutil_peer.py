"""Reads "WORK CALLS ARGUMENT" lines, and answers each with the milliseconds that one call took."""

import functools
import sys
import time

import psutil

FIELDS = ["ppid", "name", "status", "cpu_times", "create_time", "memory_info"]
MONITORED = ["ppid", "name", "cmdline", "username", "memory_info", "cpu_percent"]

process = functools.cache(psutil.Process)

WORK = {
    "memory": lambda _: psutil.virtual_memory(),
    "table": lambda _: [p.info for p in psutil.process_iter(FIELDS)],
    "wide-table": lambda _: [p.info for p in psutil.process_iter(FIELDS + ["cmdline", "username"])],
    "monitor": lambda _: [p.info for p in psutil.process_iter(MONITORED)],
    "descendants": lambda pid: psutil.Process(pid).children(recursive=True),
    "memory-details": lambda pid: process(pid).memory_full_info(),
    "memory-maps": lambda pid: process(pid).memory_maps(grouped=False),
    "port": lambda port: [c.pid for c in psutil.net_connections() if c.laddr.port == port],
}

print(psutil.__version__)
for line in sys.stdin:
    name, calls, argument = line.split()
    work, calls, argument = WORK[name], int(calls), int(argument)
    start = time.perf_counter()
    for _ in range(calls):
        work(argument)
    print((time.perf_counter() - start) * 1000 / calls)
