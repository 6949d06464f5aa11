import { nativeHeap, Process, trimNativeHeap } from "../../mod.ts";
import { lazyLibrary } from "../../src/ffi/library.ts";

const BLOCK = 16 * 1024;

const libc = lazyLibrary({
  names: ["libc.so.6"],
  symbols: {
    malloc: { parameters: ["usize"], result: "usize" },
    memset: { parameters: ["usize", "i32", "usize"], result: "usize" },
    free: { parameters: ["usize"], result: "void" },
  },
});

/** Takes 64 MiB in small blocks and frees all but every sixteenth, which pin the heap. */
export function fragmentAndTrim() {
  const { malloc, memset, free } = libc().symbols;
  const measure = () => ({ ...nativeHeap(), rss: new Process().memoryInfo().rss });
  const start = measure();
  const blocks = Array.from({ length: 4096 }, () => memset(malloc(BLOCK), 1, BLOCK));
  // No threshold is above 32 MiB, so this block gets a mapping of its own (mallopt(3)).
  malloc(48 * 2 ** 20);
  const filled = measure();
  blocks.forEach((block, index) => index % 16 === 15 || free(block));
  const fragmented = measure();
  trimNativeHeap();
  return { start, filled, fragmented, trimmed: measure() };
}
