// Reads Core Foundation's objects. Its functions crash on null, and on an object of another type.

import { allocate, type LazyLibrary } from "../../../ffi/library.ts";
import { decodeCString, encodeCString } from "../../../ffi/text.ts";
import { type CoreFoundationSymbols, FRAMEWORK_ABI } from "./symbols.ts";

/** A CFTypeRef. */
export type Reference = bigint;

export const NULL: Reference = 0n;
export const DEFAULT_ALLOCATOR: Reference = NULL;

const { kCFNumberSInt64Type, kCFStringEncodingUTF8 } = FRAMEWORK_ABI.constants;

/** The strings that we read are device names and short keywords. */
const LONGEST_STRING = 256;

/** Each reader gives null for a reference that is null or of another type. */
export class CoreFoundation {
  readonly #library: LazyLibrary<CoreFoundationSymbols>;

  constructor(library: LazyLibrary<CoreFoundationSymbols>) {
    this.#library = library;
  }

  /** Passes on the result of a Create or Copy function, and then releases it. Null skips `use`. */
  consume<T>(owned: Reference, use: (object: Reference) => T): T | null {
    if (owned === NULL) return null;
    try {
      return use(owned);
    } finally {
      this.#library().symbols.CFRelease(owned);
    }
  }

  /** Gives what `find` finds under a key. */
  lookUp(key: string, find: (key: Reference) => Reference): Reference {
    const create = this.#library().symbols.CFStringCreateWithCString;
    const string = create(DEFAULT_ALLOCATOR, encodeCString(key), kCFStringEncodingUTF8);
    return this.consume(string, find) ?? NULL;
  }

  #is(object: Reference, type: "Boolean" | "Dictionary" | "Number" | "String"): boolean {
    const { symbols } = this.#library();
    return object !== NULL && symbols.CFGetTypeID(object) === symbols[`CF${type}GetTypeID`]();
  }

  /** The dictionary keeps the member, which must not be released. */
  member(dictionary: Reference, key: string): Reference {
    if (!this.#is(dictionary, "Dictionary")) return NULL;
    return this.lookUp(key, (key) => this.#library().symbols.CFDictionaryGetValue(dictionary, key));
  }

  /** The array keeps its elements, which must not be released. */
  elements(array: Reference): Reference[] {
    const { CFArrayGetCount, CFArrayGetValueAtIndex } = this.#library().symbols;
    const length = Number(CFArrayGetCount(array));
    return Array.from({ length }, (_, index) => CFArrayGetValueAtIndex(array, BigInt(index)));
  }

  boolean(object: Reference): boolean | null {
    if (!this.#is(object, "Boolean")) return null;
    return this.#library().symbols.CFBooleanGetValue(object) !== 0;
  }

  integer(object: Reference): number | null {
    if (!this.#is(object, "Number")) return null;
    const value = allocate(8);
    // Even a conversion that reports a loss gives the nearest value (CFNumber.h).
    this.#library().symbols.CFNumberGetValue(object, BigInt(kCFNumberSInt64Type), value);
    return Number(new BigInt64Array(value.buffer)[0]);
  }

  string(object: Reference): string | null {
    if (!this.#is(object, "String")) return null;
    const text = allocate(LONGEST_STRING);
    const { CFStringGetCString } = this.#library().symbols;
    const fits = CFStringGetCString(object, text, BigInt(text.length), kCFStringEncodingUTF8);
    return fits ? decodeCString(text) : null;
  }
}
