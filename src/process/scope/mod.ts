export { findProcesses, type ProcessQuery } from "../find.ts";
