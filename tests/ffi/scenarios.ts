import { optionalLibrary } from "../../src/ffi/library.ts";

export function opens(name: string) {
  const symbols = { greeting: { parameters: [], result: "usize" } } as const;
  return optionalLibrary({ names: [name], symbols })() !== null;
}
