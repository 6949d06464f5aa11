import { SystemCallError } from "../../errors.ts";

/** Whether an errno, by its name, says that descriptors or memory have run out. */
export function isExhaustionCode(code: string): boolean {
  return code === "EMFILE" || code === "ENFILE" || code === "ENOMEM";
}

/**
 * Whether a call failed because the caller has run out of descriptors or memory. Such an error says
 * nothing about the file or process that was asked for, so it must never become a null or an exit.
 */
export function isExhaustion(error: unknown): boolean {
  return error instanceof SystemCallError && isExhaustionCode(error.code);
}
