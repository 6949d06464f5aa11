import type { Layout } from "../../ffi/struct.ts";

/** The architectures that have layouts. */
export type Arch = "x64" | "arm64";

/** Keyed by the C macro's name. */
export type Constants = Readonly<Record<string, number | bigint>>;

/** All that a backend assumes about a platform's C interface, in a form that a test can walk. */
export interface AbiTable {
  readonly constants: Constants;
  readonly structs: Readonly<Record<string, Layout>>;
  readonly errnos?: Readonly<Record<string, number>>;
  readonly signals?: Readonly<Record<string, number>>;
  readonly limitIds?: Readonly<Record<string, number | undefined>>;
}
