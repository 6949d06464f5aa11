import type { ScopeBackend } from "../../platform/interface/scope.ts";
import { backend } from "../../platform/select.ts";

/** Empty where the platform offers a scope nothing of its own. */
export function scopeBackend(): ScopeBackend {
  return (backend() as { scope?: ScopeBackend }).scope ?? {};
}
