import { test } from "../../support/test.ts";
import { inNamespace } from "./support.ts";

const trees = new URL("scenarios.ts", import.meta.url);

const SCENARIOS = {
  forkingTree: "a forking tree is ended by two signals, with no stop",
  forkingTreeWithoutMarks: "a forking tree that cannot be marked is ended too",
  fatalSignalForAForkingTree: "signalTree reaches what is forked meanwhile",
  deepChain: "a chain 2,000 processes deep is listed and ended",
  orphansInGrace: "killTree remembers descendants that lose their parent in the grace time",
  childBornInGrace: "the grace time keeps looking for new descendants",
  politeTree: "killTree does not sit out the grace time of a tree that has ended",
  cleanupHelper: "a helper that is started in answer to the signal does not get it",
  statesAreKept: "signalTree changes no state and no limit, and sends nothing else",
  terminalStopArrives: "signalTree delivers SIGTSTP",
  failurePartWay: "a failure part way leaves nothing stopped",
  descriptorsRunOut: "running out of descriptors leaves nothing stopped",
  interruptedCaller: "SIGINT to the caller in the middle of a kill leaves nothing stopped",
  stoppedMember: "killTree lets a stopped member act on the signal",
  callerIsSpared: "the caller is spared, and so is what it starts later",
  vforkParent: "a parent that waits in vfork is ended with its child",
  orphanInTheSession: "an orphan in the root's session is ended",
  groupIsNoTree: "the rest of the root's process group is left alone",
  rootsThatHaveExited: "a root that has exited comes back in gone",
  waitsAreOpenedOnce: "the grace time opens one wait for each of 500 processes",
  failedSpawn: "a child that failed to start is not taken for the caller",
  nestedKills: "a kill inside another keeps to its own tree",
  forkAtTheLastInstant: "a child that is forked just before a fatal signal gets it too",
  ordinaryUsersDaemon: "an ordinary user finds a daemon that a handler has left behind",
  forkHopper: "a process that keeps forking and exiting is ended",
};

for (const [scenario, title] of Object.entries(SCENARIOS)) {
  test(title, ["namespaces", "prlimit", "bash", "dash"], () => inNamespace(trees, scenario));
}

test("a caller that leads a session spares what it starts later", ["namespaces"], () => {
  return inNamespace(trees, "callerIsSpared", { wrap: ["setsid", "--wait"] });
});

test("killTree reports what it may not end as alive", ["namespaces"], () => {
  const users = new URL("../scenarios/users.ts", import.meta.url);
  return inNamespace(users, "killTreeReportsWhatRefuses");
});

test("200 random trees leave no survivor, and no bystander is touched", ["namespaces"], () => {
  const random = new URL("random_trees.ts", import.meta.url);
  return inNamespace(random, "randomTrees", { args: ["everywhere"] });
});
