import { release } from "node:os";
import process from "node:process";
import { unservedByWine } from "../support/wine.ts";
import { NATIVE_RUNTIME } from "./children.ts";
import { contractSuite } from "./suite.ts";

// Linux keeps the status of a reaped process from 6.15 on, and qemu does not pass the request on.
const [major, minor] = release().split(".").map((part) => parseInt(part));
const keepsStatus = (major > 6 || major === 6 && minor >= 15) && !NATIVE_RUNTIME;

contractSuite({
  label: "contract",
  os: process.platform,
  unserved: process.env.CONTRACT_UNSERVED?.split(",").filter(Boolean) ?? unservedByWine(),
  losesExitCodes: process.platform === "linux" && !keepsStatus,
});
