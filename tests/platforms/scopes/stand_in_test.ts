import { assertEquals } from "@std/assert";
import { isolated, PID_NAMESPACE } from "../../support/isolated.ts";
import { test } from "../../support/test.ts";
import { CLANG } from "../support/targets.ts";

const SCENARIOS = new URL("stand_in_scenarios.ts", import.meta.url);

for (const os of ["darwin", "freebsd", "netbsd", "openbsd"]) {
  test(`${os} stand-in: a scope keeps what it promises`, ["namespaces", CLANG], async () => {
    // A stand-in serves only the caller's descendants, which orphans remain if the caller is PID 1.
    const promised = await isolated(SCENARIOS, "onStandIn", { wrap: PID_NAMESPACE, args: [os] });
    assertEquals(promised, { envless: false, callerKilled: "none" });
  });
}
