import { checkInteger, describe, wrongType } from "../arguments.ts";
import { processBackend, unsupported } from "../platform/select.ts";

/** A name such as "SIGTERM", or the platform's number. */
export type Signal = `SIG${string}` | number;

/** Names that some system has, so that one missing here is Unsupported rather than a typing error. */
const ELSEWHERE =
  /^SIG(HUP|INT|QUIT|ILL|TRAP|ABRT|IOT|BUS|FPE|USR[12]|SEGV|PIPE|ALRM|STKFLT|CHLD|TSTP|TTIN|TTOU|URG|XCPU|XFSZ|VTALRM|PROF|WINCH|IO|POLL|PWR|SYS|EMT|INFO|THR|BREAK)$/;

/** The platform's number for a signal. */
export function signalNumber(signal: Signal): number {
  const { signals, lastSignal } = processBackend();
  if (typeof signal === "number") {
    return checkInteger("signal", signal, 0, lastSignal ?? Math.max(...Object.values(signals)));
  }
  if (typeof signal !== "string") throw wrongType("signal", "a name or a number", signal);
  if (Object.hasOwn(signals, signal)) return signals[signal];
  if (ELSEWHERE.test(signal)) unsupported(signal);
  const known = Object.keys(signals).join(", ");
  throw new RangeError(`Unknown signal ${describe(signal)}; choose from ${known}`);
}
