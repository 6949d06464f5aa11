import { test } from "../../support/test.ts";
import { inNamespace } from "./support.ts";

const scenarios = new URL("terminal_scenarios.ts", import.meta.url);

const SCENARIOS: Record<string, [title: string, ...needs: string[]]> = {
  serverUnderBash: ["a server in the foreground of bash saves and exits", "script", "bash"],
  harmlessSignalUnderBash: ["bash notices nothing of a harmless signal", "script", "bash"],
  wrappersNoticeNothing: ["script and runuser notice nothing", "script", "runuser"],
  tmuxPane: ["nothing is left of a tmux pane that forks every 2 ms", "tmux", "bash"],
  supervisedForker: ["a forker that a supervisor keeps continuing is ended", "bash"],
  npmRunDev: ["with rootFirstMs, a server under npm gets one SIGTERM", "npm", "node"],
  rootThatKeepsTheSignal: ["the rest get the signal when the root's time is up"],
};

for (const [scenario, [title, ...needs]] of Object.entries(SCENARIOS)) {
  test(title, ["namespaces", ...needs], () => inNamespace(scenarios, scenario));
}

/** Runs the rest of the command on a pseudo-terminal. A caller that is stopped runs out of time. */
const ON_TERMINAL = [
  "bash",
  "-c",
  'timeout -s KILL 100 script -qec "exec $(printf "%q " "$@")" /dev/null',
  "bash",
];

for (const wrapper of [["sudo", "-n"], ["su", "root", "-c", 'exec "$0" "$@"', "--"]]) {
  const needs = ["namespaces", "root", "script", "bash", wrapper[0]];
  test(`a tree under ${wrapper[0]} on a terminal is ended, and the caller goes on`, needs, () => {
    const options = { wrap: ON_TERMINAL, args: [wrapper], env: { SHELL: "/bin/bash" } };
    return inNamespace(scenarios, "underWrapper", options);
  });
}
