export type { WaitResult } from "../process.ts";
