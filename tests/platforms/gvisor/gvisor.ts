// Running commands under gVisor, the kernel in user space behind Cloud Run and many sandboxes.

import { assert } from "@std/assert";
import process from "node:process";
import { withFolder } from "../../support/children.ts";
import { projectPath, run, type RunOptions } from "../../support/runtime.ts";

/** For `test()`. */
export const GVISOR_NEEDS = ["root", "namespaces", "runsc"];

const TIME_LIMIT_SECONDS = 220;

/**
 * Runs a command as root in a sandbox of its own, with a private /proc, cgroups v1 and a loopback
 * interface alone. It sees the host's files; what it writes is thrown away.
 */
export function underGvisor(command: string[], options: RunOptions = {}) {
  return withFolder((state) =>
    run([
      // Nothing outlives the PID namespace, and runsc leaves the host's network alone.
      ...["timeout", "--signal=KILL", `${TIME_LIMIT_SECONDS}`],
      ...["unshare", "--pid", "--fork", "--kill-child", "--mount-proc", "--net"],
      // A runtime gives its child sockets for output; gVisor is given pipes instead.
      ...["bash", "-c", 'set -o pipefail; { "$@" 2>&1 >&3 | cat >&2; } 3>&1 | cat', "bash"],
      ...["runsc", `--root=${state}`, "--platform=ptrace", "--network=none", "--ignore-cgroups"],
      ...["--cgroupfs", "do", ...command],
    ], options)
  );
}

/** The standard output of a command that must succeed there. */
export async function outputUnderGvisor(command: string[], options?: RunOptions) {
  const { code, signal, stdout, stderr } = await underGvisor(command, options);
  if (code === 0) return stdout;
  throw new Error(`${command.join(" ")} ended with ${signal ?? code}\n${stderr}${stdout}`);
}

/** Runs a file of `test()`s there on Deno. Fails unless all pass, and gives their number. */
export async function testsUnderGvisor(file: string, env: Record<string, string> = {}) {
  const report = await outputUnderGvisor([process.execPath, "test", "-A", "--no-check", file], {
    cwd: projectPath(),
    // With CI set, a test that lacks something fails instead of being skipped.
    env: { CI: "true", NO_COLOR: "1", ...env },
  });
  const passed = Number(/^ok \| (\d+) passed/m.exec(report)?.[1]);
  assert(passed > 0, report);
  return passed;
}
