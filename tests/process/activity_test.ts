import { assert, assertEquals, assertMatch } from "@std/assert";
import { inspect } from "node:util";
import { Process } from "../../mod.ts";
import { until } from "../support/children.ts";
import { psutil } from "../support/psutil.ts";
import { ps, stateOf, untilState, withPuppet } from "../support/puppet.ts";
import { output } from "../support/runtime.ts";
import { test } from "../support/test.ts";

test(
  "page faults and the last CPU are ps's",
  ["ps", "cc"],
  () =>
    withPuppet(async ({ pid, process, tell }) => {
      for (const cpu of process.cpuAffinity().slice(0, 2)) {
        process.setCpuAffinity([cpu]);
        await tell("touch 4");
        await untilState(pid, "S");
        const [minor, major, last] = (await ps(pid, "min_flt", "maj_flt", "psr")).map(Number);
        assertEquals([process.pageFaults(), process.cpuNum(), last], [{ minor, major }, cpu, cpu]);
      }
    }),
);

test(
  "context switches are psutil's, summed over the threads",
  ["psutil", "cc"],
  () =>
    withPuppet(async ({ pid, process, tell }) => {
      const ids = [pid, await tell("thread"), await tell("thread")];
      await until("all threads sleep", () => ids.every((id) => stateOf(id) === "S"));
      const each = await psutil(`[psutil.Process(id).num_ctx_switches() for id in [${ids}]]`);
      const [voluntary, involuntary] = [0, 1].map((kind) =>
        each[0][kind] + each[1][kind] + each[2][kind]
      );
      assertEquals(process.contextSwitches(), {
        total: voluntary + involuntary,
        voluntary,
        involuntary,
      });
      assert(voluntary > each[0][0]);
    }),
);

test(
  "the I/O priority is ionice's, and is set for every thread",
  ["ionice", "cc"],
  () =>
    withPuppet(async ({ pid, process, tell }) => {
      const thread = await tell("thread");
      await output(["ionice", "-c", "best-effort", "-n", "6", "-p", `${pid}`]);
      assertEquals(process.ioPriority(), { class: "best-effort", level: 6 });
      const changes = [
        [{ class: "best-effort" }, "best-effort: prio 4"],
        [{ class: "best-effort", level: 0 }, "best-effort: prio 0"],
        [{ class: "idle" }, "idle"],
        [{ class: "none" }, "none: prio 0"],
      ] as const;
      for (const [priority, shown] of changes) {
        process.setIoPriority(priority);
        assertEquals(await output(["ionice", "-p", `${pid}`, `${thread}`]), `${shown}\n${shown}\n`);
        assertEquals(process.ioPriority().class, priority.class);
      }
    }),
);

test(
  "printing a Process shows its PID and name, also once it is gone",
  ["cc"],
  () =>
    withPuppet(async ({ pid, process, stop }) => {
      const shown = () =>
        inspect(process).replace(/\s+/g, " ").replace(/, }/, " }").replaceAll('"', "'");
      assertEquals(shown(), `Process { pid: ${pid}, name: 'puppet' }`);
      await stop();
      assertEquals(shown(), `Process { pid: ${pid}, gone: true }`);
      assertMatch(inspect([new Process()]), /Process \{\s+pid: \d+,\s+name:/);
    }),
);
