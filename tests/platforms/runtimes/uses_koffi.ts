import { loadedKoffi } from "../../../src/ffi/library.ts";

console.log(String(loadedKoffi() !== null));
