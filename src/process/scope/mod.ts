export { findProcesses, type ProcessQuery } from "../find.ts";
export { ProcessScope, type ScopeGuarantees, type ScopeOptions } from "./process_scope.ts";
