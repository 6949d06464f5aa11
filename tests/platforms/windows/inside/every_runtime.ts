// The tests that depend most on a runtime's FFI: addresses, threads, waits and leaks.

import "./records.ts";
import "./devices.ts";
import "./holdings.ts";
import "./faults.ts";
import "./control.ts";
import "./handles.ts";
