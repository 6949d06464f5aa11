import { assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { availabilityPage, SYSTEMS } from "../../scripts/generated/availability.ts";
import { backendFor } from "../../src/platform/select.ts";
import { CALLS } from "../support/calls.ts";
import { projectPath } from "../support/runtime.ts";
import { test } from "../support/test.ts";

function offeredOn(os: string, arch: string) {
  const backend = backendFor(os, arch);
  return Object.keys(CALLS).filter((name) => CALLS[name].offeredBy(backend));
}

test("docs/availability.md is what `deno task generate` writes", () => {
  const page = readFileSync(projectPath("docs/availability.md"), "utf8");
  assertEquals(page.replaceAll("\r\n", "\n"), availabilityPage());
});

test("some backend serves each call", () => {
  const served = new Set(Object.keys(SYSTEMS).flatMap((os) => offeredOn(os, "x64")));
  assertEquals(Object.keys(CALLS).filter((name) => !served.has(name)), []);
});

test("arm64 has the calls that x64 has", () => {
  for (const os of ["linux", "darwin", "win32", "freebsd", "openbsd", "netbsd"]) {
    assertEquals(offeredOn(os, "arm64"), offeredOn(os, "x64"), os);
  }
});
