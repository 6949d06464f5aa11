// What a scope must end and must spare. The rest of its tests do not depend on the kernel's age.

import { asOrdinaryUser, asRoot } from "../../../process/scope/sandbox.ts";
import { test } from "../../../support/test.ts";

const SCENARIOS = new URL("../../../process/scope/scenarios.ts", import.meta.url);

const ENDED = {
  daemons: "daemons, also under env -i setsid, and spares all others",
  retitledServers: "a real nginx and redis",
  orphanedByCtrlC: "a server that Ctrl-C has orphaned",
  nested: "the members of a scope made inside a member",
};

for (const [name, what] of Object.entries(ENDED)) {
  test(`a scope ends ${what}`, () => asOrdinaryUser(SCENARIOS, name));
}

test("a scope spares the next owner of a child's PID", () => asRoot(SCENARIOS, "reusedPid"));
