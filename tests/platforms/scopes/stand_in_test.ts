import { assertEquals } from "@std/assert";
import { asRoot, SANDBOX_NEEDS } from "../../process/scope/sandbox.ts";
import { test } from "../../support/test.ts";
import { CLANG } from "../support/targets.ts";

for (const os of ["darwin", "freebsd", "netbsd", "openbsd"]) {
  test(`${os} stand-in: a scope keeps what it promises`, [...SANDBOX_NEEDS, CLANG], async () => {
    const promised = await asRoot(
      new URL("stand_in_scenarios.ts", import.meta.url),
      "onStandIn",
      os,
    );
    assertEquals(promised, { envless: false, callerKilled: "none" });
  });
}
