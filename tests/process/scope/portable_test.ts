// The portable scenarios on this machine: in a sandbox on Linux, and directly elsewhere.

import process from "node:process";
import { test } from "../../support/test.ts";
import * as portable from "./portable.ts";
import { asOrdinaryUser, SANDBOX_NEEDS } from "./sandbox.ts";

const onLinux = process.platform === "linux";

for (const [name, title] of Object.entries(portable.TITLES)) {
  test(title, onLinux ? SANDBOX_NEEDS : [], () => {
    if (onLinux) return asOrdinaryUser(new URL("portable.ts", import.meta.url), name);
    return portable[name as keyof typeof portable.TITLES]();
  });
}
