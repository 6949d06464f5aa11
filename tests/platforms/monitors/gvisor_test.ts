import { assert, assertMatch } from "@std/assert";
import { projectPath, scriptCommand } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { GVISOR_NEEDS, outputUnderGvisor } from "../gvisor/gvisor.ts";

test(
  "gVisor: top says that the CPU's use is not known, and has each process's",
  GVISOR_NEEDS,
  async () => {
    const frame = await outputUnderGvisor(
      scriptCommand(projectPath("tests/platforms/monitors/top_frame.ts")),
    );
    assertMatch(frame, /^CPU +not known on this system/m);
    const own = /^ +\d+ .* (\d+\.\d) +[\d.]+ MiB .*top_frame/m.exec(frame);
    assert(Number(own?.[1]) > 0, frame);
  },
);
