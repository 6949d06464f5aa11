import { type LazyLibrary, lazyLibrary } from "../../../ffi/library.ts";
import { CoreFoundation } from "./core_foundation.ts";
import {
  CORE_FOUNDATION,
  type CoreFoundationSymbols,
  IOKIT,
  type IoKitSymbols,
} from "./symbols.ts";

export interface FrameworkOptions {
  iokit?: LazyLibrary<IoKitSymbols>;
  coreFoundation?: LazyLibrary<CoreFoundationSymbols>;
}

/** Neither is opened until a call needs it. */
export interface Frameworks {
  readonly iokit: LazyLibrary<IoKitSymbols>;
  readonly cf: CoreFoundation;
}

export function frameworks(
  { iokit = lazyLibrary(IOKIT), coreFoundation = lazyLibrary(CORE_FOUNDATION) }: FrameworkOptions,
): Frameworks {
  return { iokit, cf: new CoreFoundation(coreFoundation) };
}
