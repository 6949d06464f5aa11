// Prints the parent's PID as hostpulse and as the runtime see it.
const process = require("node:process");
const { Process } = require("hostpulse");

console.log(JSON.stringify([new Process().ppid(), process.ppid]));
