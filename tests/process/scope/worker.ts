// A Worker that holds a process in a scope, and then ends.

import { workerData } from "node:worker_threads";
import { ProcessScope } from "../../../mod.ts";

new ProcessScope().add(workerData);
