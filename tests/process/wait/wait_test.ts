import { assert, assertEquals, assertRejects } from "@std/assert";
import { getEventListeners } from "node:events";
import { readFileSync } from "node:fs";
import { Process, TimeoutExpired, waitProcs } from "../../../mod.ts";
import { until, withFolder } from "../../support/children.ts";
import { isolated } from "../../support/isolated.ts";
import { pidsOf, puppetPath, stateOf, withPuppet } from "../../support/puppet.ts";
import { runtime } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { KERNELS } from "../altered_kernel.ts";

const waits = new URL("scenarios.ts", import.meta.url);
const users = new URL("../scenarios/users.ts", import.meta.url);

test("wait and node:child_process both get the exit code", ["linux-6.15"], async () => {
  for (const code of [0, 1, 7, 255]) {
    await withPuppet(async ({ process, send, exited }) => {
      const exit = process.wait();
      send(`exit ${code}`);
      assertEquals([await exit, (await exited).code], [code, code]);
    });
  }
  await withPuppet(async ({ process, exited }) => {
    const exits = Promise.all([process.wait(), process.wait()]);
    process.kill();
    assertEquals([await exits, (await exited).signal], [[-9, -9], "SIGKILL"]);
  });
});

if (runtime === "deno") {
  test("wait and Deno.Command both get the exit code", ["linux-6.15"], async () => {
    const child = new Deno.Command("sh", { args: ["-c", "read x; exit 5"], stdin: "piped" })
      .spawn();
    const exit = new Process(child.pid).wait();
    await child.stdin.close();
    assertEquals([await exit, (await child.status).code], [5, 5]);
  });
}

for (const [kernel, use] of Object.entries(KERNELS)) {
  test(`a stranger's exit is reported and left unreaped (${kernel})`, ["linux"], async () => {
    const restore = use();
    await withPuppet(async ({ tell }) => {
      const stranger = new Process(await tell("child"));
      const exit = stranger.wait();
      stranger.terminate();
      assertEquals([await exit, stateOf(stranger.pid)], [-15, "Z"]);
      assertEquals(await new Process(await tell("zombie 0")).wait(), 0);
      await tell(`reap ${stranger.pid}`);
      assertEquals([await stranger.wait(), await new Process(stranger).wait()], [-15, -15]);
    }).finally(restore);
  });
}

test(
  "a stranger that is reaped at once still gives its code",
  ["linux-6.15"],
  () =>
    withPuppet(async ({ tell, send, pid }) => {
      const stranger = new Process(await tell("child"));
      const exit = stranger.wait();
      send(`reap ${stranger.pid}`);
      const place = () => readFileSync(`/proc/${pid}/wchan`, "utf8");
      await until("its parent waits", () => place() === "do_wait");
      stranger.kill();
      // The event loop is kept from seeing the exit until the process has been reaped.
      while (stateOf(stranger.pid) !== "");
      assertEquals(await exit, -9);
    }),
);

test(
  "a code that is withheld is null, not 0",
  ["linux", "root"],
  () =>
    withPuppet(async ({ tell }) => {
      const zombie = await tell("zombie 4");
      assertEquals(await isolated(users, "strangersExitCode", { args: [zombie] }), null);
    }),
);

test(
  "a time limit rejects, while the event loop runs on",
  ["linux"],
  () =>
    withPuppet(async ({ process, pid }) => {
      for (const timeoutMs of [0, 30]) {
        let ticked = false;
        setTimeout(() => ticked = true);
        const error = await assertRejects(() => process.wait({ timeoutMs }), TimeoutExpired);
        assertEquals([error.timeoutMs, error.pid, error.code], [timeoutMs, pid, "ETIMEDOUT"]);
        assert(ticked);
      }
    }),
);

test(
  "an abort rejects with its reason; a huge limit is not a short one",
  ["linux"],
  () =>
    withPuppet(async ({ process }) => {
      const controller = new AbortController();
      const { signal } = controller;
      const reason = new Error("enough");
      const exit = process.wait({ timeoutMs: 2 ** 32, signal });
      setTimeout(() => controller.abort(reason), 20);
      assertEquals(await assertRejects(() => exit), reason);
      assertEquals(await assertRejects(() => waitProcs([process], { signal })), reason);
      assertEquals(getEventListeners(signal, "abort"), []);
    }),
);

test(
  "waitProcs reports each exit, and a timeout is no error",
  ["linux"],
  () =>
    withPuppet(async ({ tell, process }) => {
      const [zombie, child] = [
        new Process(await tell("zombie 2")),
        new Process(await tell("child")),
      ];
      const first = await waitProcs(new Set([process, zombie, child]), { timeoutMs: 0 });
      assertEquals([first.gone, pidsOf(first.alive)], [[zombie], [process.pid, child.pid]]);

      const codes: unknown[] = [];
      const waiting = waitProcs([child, zombie], {
        callback: (p, code) => codes.push([p.pid, code]),
      });
      child.kill();
      assertEquals(await waiting, { gone: [zombie, child], alive: [] });
      assertEquals(codes, [[zombie.pid, 2], [child.pid, -9]]);
      assertEquals(await waitProcs([]), { gone: [], alive: [] });

      const callback = () => {
        throw new Error("from the callback");
      };
      await assertRejects(() => waitProcs([process, zombie], { callback }), Error, "the callback");
    }),
);

test("many waits take one of Deno's threads, and elsewhere none", ["linux"], async () => {
  assertEquals(await isolated(waits, "threadsInEpollForManyWaits"), runtime === "deno" ? 1 : 0);
});

test("waits in four Workers hold no thread of the pool, and need none", ["linux"], async () => {
  const env = { UV_THREADPOOL_SIZE: "1" };
  assertEquals(await isolated(waits, "waitsBesideThePool", { env }), [-9, -9, -9, -9, -9]);
});

test("Workers can end with a wait open", ["linux"], async () => {
  assertEquals(await isolated(waits, "workersEndDuringWaits"), -9);
});

test("a wait's descriptors close on exec, and as soon as it ends", ["linux"], async () => {
  assertEquals(await isolated(waits, "descriptorsOfAWait"), [true, true, true]);
});

for (const [kernel, use] of Object.entries(KERNELS)) {
  test(`a core dump gives minus the signal's number (${kernel})`, ["prlimit"], async () => {
    const restore = use();
    await withFolder((cwd) =>
      withPuppet(
        async ({ tell }) => {
          const stranger = new Process(await tell("child"));
          const exit = stranger.wait();
          stranger.sendSignal("SIGSEGV");
          assertEquals(await exit, -11);
          // The last field is the status of wait(2), in which 0x80 stands for the core dump.
          const status = readFileSync(`/proc/${stranger.pid}/stat`, "utf8").trim().split(" ").at(
            -1,
          );
          assertEquals(Number(status), 0x80 | 11);
        },
        ["prlimit", "--core=unlimited", puppetPath()],
        { cwd },
      )
    ).finally(restore);
  });
}

test("more waits than descriptors work, and leave some free", ["linux"], async () => {
  await isolated(waits, "moreWaitsThanDescriptors");
});

test(
  "the program ends once no wait is open, and can exit during one",
  ["linux"],
  () =>
    withPuppet(async ({ pid }) => {
      assertEquals(await isolated(waits, "abandonWait", { args: [pid] }), "TimeoutExpired");
      assertEquals(await isolated(waits, "exitDuringWait", { args: [pid] }), "exiting");
    }),
);

test("it all works in a Worker, and under --allow-ffi alone", ["linux"], async () => {
  for (const place of ["main", "worker"]) {
    await withPuppet(async ({ tell }) => {
      const args = [place, await tell("child")];
      assertEquals(await isolated(waits, "useFrom", { args }), [[puppetPath()], -15]);
    });
  }
});

test(
  "an exit in time is no timeout, though the event loop was busy",
  ["linux"],
  () =>
    withPuppet(async ({ tell }) => {
      for (let round = 0; round < 5; round++) {
        const child = new Process(await tell("child"));
        const exit = child.wait({ timeoutMs: 1 });
        const deadline = performance.now() + 3;
        child.kill();
        while (stateOf(child.pid) !== "Z" || performance.now() < deadline);
        assertEquals(await exit, -9);
      }
    }),
);
