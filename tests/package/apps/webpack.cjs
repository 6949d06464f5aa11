// Bundles the file that is named into out/main.js, and fails on any warning.
const { resolve } = require("node:path");
const process = require("node:process");

const [webpack, entry, mode] = process.argv.slice(2);
const config = { target: "node", mode, entry, output: { path: resolve("out") } };
require(webpack)(config, (error, stats) => {
  if (error || stats.hasErrors() || stats.hasWarnings()) throw error ?? new Error(stats.toString());
});
