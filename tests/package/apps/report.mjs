// Prints the parent's PID as hostpulse and as the runtime see it.
import process from "node:process";
import { Process } from "hostpulse";

console.log(JSON.stringify([new Process().ppid(), process.ppid]));
