// Given a port, looks at its holder in every way. Imports nothing that could need a permission.

import process from "node:process";
import { netConnections, netIoCounters, processesOnPort } from "../../../mod.ts";

const [holder] = processesOnPort(Number(process.argv[2]));
holder.setCpuAffinity(holder.cpuAffinity().slice(0, 1));
console.log(JSON.stringify({
  pid: holder.pid,
  listed: netConnections("all").some(({ pid }) => pid === holder.pid),
  loopback: netIoCounters().some(({ name }) => name === "lo"),
  ports: holder.connections().map(({ local }) => local?.port),
  file: holder.openFiles().at(-1)?.path,
  threads: holder.threads().length,
  counted: holder.numFds() >= 5 && holder.ioCounters().readCount > 0,
  cpus: holder.cpuAffinity().length,
}));
