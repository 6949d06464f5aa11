// `caller.ts HABIT`: holds a daemon in a scope, prints the daemon's PID, and then behaves as the habit
// says.

import process from "node:process";
import { ProcessScope } from "../../../mod.ts";
import { start } from "../../support/children.ts";

const [name] = process.argv.slice(2);
// deno-lint-ignore no-explicit-any
const { Deno, addEventListener } = globalThis as any;

const stay = () => setInterval(() => {}, 1000);
const soon = (step: () => void) => void setTimeout(step, 1);
const fail = () => {
  throw new Error("an uncaught error");
};
/** In a later turn, when the runtime is done with the signal or the error. */
const announce = () => soon(() => console.log("handled"));

/** What the signal-exit package does: if no other listener is there, die of the signal. */
function reraise(signal: string) {
  if (process.listenerCount(signal) !== 1) return announce();
  process.off(signal, reraise);
  process.kill(process.pid, signal);
}

function nativeOnce() {
  Deno.removeSignalListener("SIGTERM", nativeOnce);
  announce();
}

/** `before` runs before the scope is made, and `after` once it holds the daemon. */
const HABITS: Record<string, { before?(): unknown; after?(): unknown }> = {
  returns: {},
  keeps: {},
  exits: { after: () => process.exit(3) },
  throws: { after: () => soon(fail) },
  rejects: { after: () => void Promise.reject(new Error("an unhandled rejection")) },
  stays: { after: stay },
  catches: {
    after() {
      process.on("uncaughtException", announce).on("unhandledRejection", announce);
      process.on("SIGTERM", () => process.exit(4));
      soon(fail);
      soon(() => void Promise.reject(new Error("a rejection that is handled")));
      stay();
    },
  },
  "listens-before": { before: () => process.once("SIGTERM", announce), after: stay },
  "listens-after": { after: () => (process.once("SIGTERM", announce), stay()) },
  reraises: { after: () => (process.on("SIGTERM", reraise), stay()) },
  "deno-exits": { after: () => Deno.exit(5) },
  "deno-listens": { after: () => (Deno.addSignalListener("SIGTERM", nativeOnce), stay()) },
  "deno-catches": {
    after() {
      for (const type of ["error", "unhandledrejection"]) {
        addEventListener(type, (event: Event) => (event.preventDefault(), announce()));
      }
      soon(fail);
      soon(() => void Promise.reject(new Error("a rejection that is handled")));
      stay();
    },
  },
};

HABITS[name].before?.();
const scope = new ProcessScope({ killOnExit: name !== "keeps" });
const wrapper = scope.guarantees.envless ? "env -i" : "";
const script = `read go; (${wrapper} setsid sleep 600 >&- 2>&- & echo $!)`;
const child = start(["sh", "-c", script], { env: { ...process.env, ...scope.env } });
scope.add(child.handle);
child.send("go");
const daemon = await child.line();
await child.exited;
await child.stop();
console.log(daemon);
HABITS[name].after?.();
console.log("ready");
