// The figures that only the kernel's Mach half keeps.

import { SystemCallError } from "../../errors.ts";
import { allocate, type LazyLibrary, readMemory } from "../../ffi/library.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import { once } from "../../memo.ts";
import { bytesNeeded, unknownRecord } from "../bsd/sysctl.ts";
import { CONSTANTS } from "./constants.ts";
import { APPLE_SILICON_ABI, type FieldOf, STRUCTS } from "./layouts.ts";
import type { DarwinSymbols } from "./symbols.ts";

export interface Mach {
  /** The unit of `memory`'s counts. Under Rosetta it is four of the caller's own pages. */
  kernelPageSize(): number;
  memory(): Struct<FieldOf<"vm_statistics64">>;
  /** One record for each CPU. */
  cpuTicks(): Struct<FieldOf<"processor_cpu_load_info">>[];
  /** One count of 32 bits for each CPU; null on Intel, whose kernel does not tell. */
  cpuInterrupts(): number[] | null;
  /** Of whichever process has the PID now; null if the kernel refuses, or none has. */
  taskMemory(pid: number): Struct<FieldOf<"task_vm_info">> | null;
}

/** Mach measures a reply in ints. */
const INT_BYTES = 4;

/** A Mach call returns its own error number, and leaves errno alone. */
export function checkKernReturn(call: string, result: number): void {
  if (result === CONSTANTS.KERN_SUCCESS) return;
  throw new SystemCallError(call, result, `kern_return_t ${result}`, "the kernel gave an error");
}

/** An integer of up to 8 bytes that a call reads or writes in place. */
function cell(initial = 0): { bytes: Uint8Array; value(): bigint } {
  const bytes = allocate(8);
  const words = new BigUint64Array(bytes.buffer).fill(BigInt(initial));
  return { bytes, value: () => words[0] };
}

export function machCalls(libc: LazyLibrary<DarwinSymbols>): Mach {
  // Each of these calls takes a reference to its port, so each is made once.
  const host = once(() => libc().symbols.mach_host_self());
  const task = once(() => libc().symbols.task_self_trap());

  function eachCpu<Key extends string>(flavor: number, layout: Layout<Key>): Struct<Key>[] {
    const { host_processor_info, vm_deallocate } = libc().symbols;
    const [cpus, address, count] = [cell(), cell(), cell()];
    checkKernReturn(
      "host_processor_info",
      host_processor_info(host(), flavor, cpus.bytes, address.bytes, count.bytes),
    );
    const size = Number(count.value()) * INT_BYTES;
    try {
      const length = Number(cpus.value());
      if (size !== length * layout.size) throw unknownRecord(layout.cType, size / length);
      const reply = readMemory(address.value(), size);
      return Array.from({ length }, (_, cpu) => new Struct(layout, reply, cpu * layout.size));
    } finally {
      // The kernel mapped the reply into this process.
      vm_deallocate(task(), address.value(), size);
    }
  }

  return {
    kernelPageSize: once(() => {
      const size = cell();
      checkKernReturn("host_page_size", libc().symbols.host_page_size(host(), size.bytes));
      return Number(size.value());
    }),

    memory() {
      const layout = STRUCTS.vm_statistics64;
      const count = cell(layout.size / INT_BYTES);
      let reply = allocate(layout.size);
      const ask = (): number =>
        libc().symbols
          .host_statistics64(host(), CONSTANTS.HOST_VM_INFO64, reply, count.bytes);
      let result = ask();
      // macOS 27 answers frequent callers with a cached record that may be longer than they asked
      // for; `count` then has its length. Asking for plenty at once is logged as a fault.
      if (result === CONSTANTS.MIG_ARRAY_TOO_LARGE) {
        reply = allocate(Number(count.value()) * INT_BYTES);
        result = ask();
      }
      checkKernReturn("host_statistics64", result);
      // The record grows between releases; the kernel fills the longest version that fits.
      const filled = Number(count.value()) * INT_BYTES;
      if (filled < bytesNeeded(layout)) throw unknownRecord(layout.cType, filled);
      return new Struct(layout, reply);
    },

    cpuTicks: () => eachCpu(CONSTANTS.PROCESSOR_CPU_LOAD_INFO, STRUCTS.processor_cpu_load_info),

    cpuInterrupts() {
      const { constants, structs } = APPLE_SILICON_ABI;
      try {
        // The 64-bit flavor is no better: the kernel counts in its low half only (arm64/locore.s).
        return eachCpu(constants.PROCESSOR_CPU_STAT, structs.processor_cpu_stat)
          .map((cpu) => cpu.number("interrupts"));
      } catch (error) {
        if (error instanceof SystemCallError && error.errno === CONSTANTS.KERN_FAILURE) return null;
        throw error;
      }
    },

    taskMemory(pid) {
      const { task_name_for_pid, task_info, mach_port_deallocate } = libc().symbols;
      // A name port is enough for task_info. task_for_pid would need a debugger's rights, and can
      // hang on a machine without a screen (psutil's changelog, on its report 2885).
      const name = cell();
      const result = task_name_for_pid(task(), pid, name.bytes);
      const port = Number(name.value());
      if (result !== CONSTANTS.KERN_SUCCESS || port === 0) return null;
      const info = new Struct(STRUCTS.task_vm_info);
      // The first revision has all that we read. Asking for more than a kernel has is logged.
      const count = cell(CONSTANTS.TASK_VM_INFO_REV0_COUNT);
      const answered = task_info(port, CONSTANTS.TASK_VM_INFO, info.bytes, count.bytes);
      mach_port_deallocate(task(), port);
      return answered === CONSTANTS.KERN_SUCCESS ? info : null;
    },
  };
}
