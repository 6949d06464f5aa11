import { buildC } from "../../support/c.ts";
import { reportFromGuest } from "./guest.ts";
import { debianKernel } from "./image.ts";

const inside = (name: string) => `tests/platforms/guest/inside/${name}.ts`;

debianKernel();
// The compiler is far faster out here.
buildC("puppet");

await Promise.all([
  reportFromGuest("first guest", ["tests/contract/contract_test.ts", inside("cgroup_v1")]),
  reportFromGuest("second guest", [
    inside("sensors"),
    inside("machine"),
    inside("cgroup_v2"),
    inside("scopes"),
  ]),
]);
