import { isolated, PID_NAMESPACE } from "../../support/isolated.ts";
import { test } from "../../support/test.ts";

const trees = new URL("scenarios.ts", import.meta.url);
const users = new URL("../scenarios/users.ts", import.meta.url);
// A shell as the namespace's first process reaps the orphans.
const wrap = [...PID_NAMESPACE, "sh", "-c", '"$@"; exit $?', "sh"];

const SCENARIOS = {
  forkingTree: "killTree leaves no survivor of a forking tree, 100 times in 100",
  deepChain: "a chain 2,000 processes deep is listed and ended",
  orphansInGrace: "killTree remembers descendants that lose their parent in the grace time",
  politeTree: "killTree does not sit out the grace time of a tree that has ended",
  statesAreKept: "signalTree leaves running what ran, and stopped what was stopped",
  failurePartWay: "a failure part way leaves nothing stopped",
  descriptorsRunOut: "running out of descriptors leaves nothing stopped",
  stoppedMember: "killTree lets a stopped member act on the signal",
  freshStop: "a stop that was sent just before is not undone",
  callerIsSpared: "the caller is spared",
  vforkParent: "a parent that waits in vfork is ended with its child",
};

for (const [scenario, title] of Object.entries(SCENARIOS)) {
  test(title, ["namespaces"], async () => void await isolated(trees, scenario, { wrap }));
}

test("wrappers that echo their child's stop are not left stopped", [
  "namespaces",
  "script",
  "runuser",
], async () => {
  await isolated(trees, "echoingWrappers", { wrap });
});

test("killTree reports what it may not end as alive", ["namespaces"], async () => {
  await isolated(users, "killTreeReportsWhatRefuses", { wrap });
});
