import { execFileSync } from "node:child_process";
import { netInterfaces } from "../../../mod.ts";

interface IpLink {
  ifname: string;
  flags: string[];
  mtu: number;
  link_type: string;
  address: string;
  addr_info: { family: string; local: string; prefixlen: number; broadcast?: string }[];
}

export function interfacesByIp() {
  const links: IpLink[] = JSON.parse(
    execFileSync("ip", ["-json", "address"], { encoding: "utf8" }),
  );
  return links.map(({ ifname, flags, mtu, link_type, address, addr_info }) => ({
    name: ifname,
    up: flags.includes("UP") && !flags.includes("NO-CARRIER"),
    loopback: flags.includes("LOOPBACK"),
    mtu,
    mac: link_type === "ether" ? address : null,
    addresses: addr_info.map(({ family, local, prefixlen, broadcast = null }) => ({
      family: family === "inet" ? "ipv4" as const : "ipv6" as const,
      address: local,
      prefixLength: prefixlen,
      broadcast,
    })),
  }));
}

export function bothAnswers() {
  return [netInterfaces(), interfacesByIp()];
}
