// Symbol tables in the format of Deno.dlopen, and the functions that they give.

type Narrow = "i8" | "u8" | "i16" | "u16" | "i32" | "u32" | "f64";
type Wide = "i64" | "u64" | "isize" | "usize";

/** Addresses and handles travel as "usize": the runtimes' own pointer types have nothing in common. */
export type ParameterType = Narrow | Wide | "buffer";
export type ResultType = Narrow | Wide | "void";

export interface SymbolDefinition {
  /** The exported name, where it differs from the key. */
  readonly name?: string;
  readonly parameters: readonly ParameterType[];
  readonly result: ResultType;
  /** The function is null where the library lacks it. */
  readonly optional?: boolean;
  /** Runs on another thread and gives a promise, on Deno only. Its errno cannot be read. */
  readonly nonblocking?: boolean;
}
export type SymbolTable = Readonly<Record<string, SymbolDefinition>>;

/** Deno's fast call path takes a wide argument only as a bigint; a number costs some 60 ns more. */
type Argument<T> = T extends "buffer" ? Uint8Array | null
  : T extends Wide ? number | bigint
  : number;
type Arguments<T extends readonly unknown[]> = { -readonly [K in keyof T]: Argument<T[K]> };
type Result<T> = T extends "void" ? void : T extends Wide ? bigint : number;
type Call<D extends SymbolDefinition> = (
  ...args: Arguments<D["parameters"]>
) => D extends { nonblocking: true } ? Promise<Result<D["result"]>> : Result<D["result"]>;

export type Bound<T extends SymbolTable> = {
  readonly [K in keyof T]: T[K] extends { optional: true } ? Call<T[K]> | null : Call<T[K]>;
};

export interface LibrarySpec<T extends SymbolTable = SymbolTable> {
  /** System names or absolute paths; the first that opens is used. */
  readonly names: readonly string[];
  readonly symbols: T;
  /** The function that gives errno's address, as `__errno_location`. */
  readonly errnoSymbol?: string;
}

export interface Library<T extends SymbolTable> {
  readonly symbols: Bound<T>;
  /** What the last call left in errno. Read it before doing anything else. */
  errno(): number;
  clearErrno(): void;
}

/** What each way of calling C offers: Deno's FFI, koffi, bun:ffi and node:ffi. */
export interface Adapter {
  /** The koffi module, in the adapter that is built on it. */
  readonly koffi?: unknown;
  open<T extends SymbolTable>(name: string, spec: LibrarySpec<T>): Library<T>;
  addressOf(bytes: Uint8Array): bigint;
  /** A copy of native memory. */
  read(address: bigint, length: number): Uint8Array;
}
