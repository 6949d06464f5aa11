export type { Limits } from "../process/exact_limits.ts";
export type * from "../types/resource.ts";
export * from "./constants.ts";
export { getrlimit, prlimit, setrlimit } from "./limits.ts";
export { getpagesize, getrusage } from "./usage.ts";
