export type { Child } from "../child.ts";
export type { WaitResult } from "../process.ts";
export type { KillOptions } from "./kill_tree.ts";
