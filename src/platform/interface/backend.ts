// What a platform offers the public API. A call that a backend leaves out is Unsupported there.

import type { HostCalls } from "./host.ts";
import type { LimitIds } from "./limits.ts";
import type { ProcessBackend } from "./process.ts";
import type { ScopeBackend } from "./scope.ts";

/** Making one does no I/O and opens no library. */
export interface Backend {
  /** For messages: "Linux", "macOS". */
  readonly name: string;
  readonly limitIds: LimitIds;
  readonly calls: Partial<HostCalls>;
  /** The most descriptors that a process may open, where the kernel caps that below the limit. */
  readonly openFileCeiling?: () => number | null;
  readonly process?: ProcessBackend;
  readonly scope?: ScopeBackend;
}
