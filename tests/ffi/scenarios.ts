import { lazyLibrary, optionalLibrary } from "../../src/ffi/library.ts";

export function opens(name: string) {
  const symbols = { greeting: { parameters: [], result: "usize" } } as const;
  return optionalLibrary({ names: [name], symbols })() !== null;
}

/** Opens the library again and again, and drops it. Gives how often its one function answered. */
export function rebinds(path: string, rounds: number) {
  const absent = { parameters: [], result: "i32", optional: true } as const;
  const symbols = {
    is_null: { parameters: ["buffer"], result: "i32" },
    ...Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`absent_${index}`, absent])),
  } as const;
  const answers = () => lazyLibrary({ names: [path], symbols })().symbols.is_null(null) === 1;
  return Array.from({ length: rounds }, answers).filter(Boolean).length;
}
