// Bun's Alpine build, on Debian's musl.

import { assert, assertEquals } from "@std/assert";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { withFolder } from "../../support/children.ts";
import { output, projectPath, run } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { toolPath } from "../../../scripts/tools.mjs";

const here = (file: string) => fileURLToPath(new URL(file, import.meta.url));

function bun(command: "run" | "test", file: string) {
  return withFolder(async (folder) => {
    for (const name of ["libstdc++.so.6", "libgcc_s.so.1"]) {
      symlinkSync(`/usr/lib/x86_64-linux-gnu/${name}`, join(folder, name));
    }
    // libstdc++ asks for glibc's loader by this name, and gets the bridge.
    const bridge = join(folder, "ld-linux-x86-64.so.2");
    await output(["musl-gcc", "-shared", "-fPIC", "-o", bridge, here("musl_bridge.c")]);
    const hooks = projectPath("scripts/hooks/bun_hooks.mjs");
    const result = await run([toolPath("bun-musl", "bin/bun"), command, "--preload", hooks, file], {
      cwd: projectPath(),
      env: {
        LD_LIBRARY_PATH: folder,
        NO_COLOR: "1",
        // musl's allocator has neither mallinfo nor malloc_trim.
        CONTRACT_UNSERVED: "nativeHeap,trimNativeHeap",
      },
    });
    assertEquals(result.code, 0, result.stderr);
    return result;
  });
}

test("musl: the contract passes", ["musl-gcc"], async () => {
  const { stderr } = await bun("test", projectPath("tests/contract/contract_test.ts"));
  assert(Number(stderr.match(/^ *(\d+) pass$/m)?.[1]) >= 50, stderr);
});

test(
  "musl: the C library is musl alone, and keeps to our sizes of rusage and sysinfo",
  ["musl-gcc"],
  async () => {
    const { libraries, sizes, bytesWritten } = JSON.parse(
      (await bun("run", here("musl_probe.ts"))).stdout,
    );
    assertEquals(libraries, ["/usr/lib/x86_64-linux-musl/libc.so"]);
    assertEquals(bytesWritten, sizes);
  },
);
