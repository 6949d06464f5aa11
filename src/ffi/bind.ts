// What the adapters for koffi, bun:ffi and node:ffi share. Each of them binds one function at a
// time, where Deno takes a whole table.

import type { Bound, Library, ResultType, SymbolDefinition, SymbolTable } from "./symbols.ts";

export type NativeFunction = (...args: unknown[]) => unknown;

/** Binds the function that a library exports as `name`. Throws where there is none. */
export type Binder = (name: string, symbol: SymbolDefinition) => NativeFunction;

export function isWide(type: ResultType | "buffer"): boolean {
  return type === "i64" || type === "u64" || type === "isize" || type === "usize";
}

export function bindTable<T extends SymbolTable>(table: T, bind: Binder): Bound<T> {
  const entries = Object.entries(table).map(([key, symbol]) => {
    try {
      return [key, bind(symbol.name ?? key, symbol)];
    } catch (error) {
      if (symbol.optional) return [key, null];
      throw error;
    }
  });
  return Object.fromEntries(entries);
}

/** Stands in for a `nonblocking` symbol where the runtime cannot call on another thread. */
export function withoutThread(name: string): NativeFunction {
  return () => Promise.reject(new TypeError(`Only Deno can call ${name} on another thread`));
}

/**
 * Reads errno in place, which takes no call that could change it. A JavaScript context stays on
 * one thread, so the address does not change. `locate` is given the library's `errnoSymbol`.
 */
export function errnoInPlace(
  errnoSymbol: string | undefined,
  locate: (name: string) => ArrayBuffer,
): Omit<Library<SymbolTable>, "symbols"> {
  const cell = errnoSymbol === undefined ? new Int32Array(1) : new Int32Array(locate(errnoSymbol));
  return { errno: () => cell[0], clearErrno: () => void (cell[0] = 0) };
}

/** The signature of a function such as `__errno_location`. */
export const ERRNO_LOCATION: SymbolDefinition = { parameters: [], result: "usize" };
