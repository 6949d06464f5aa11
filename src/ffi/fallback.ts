export { type OptionalLibrary, optionalLibrary } from "./library.ts";
export * from "../runtime/fallback.ts";
