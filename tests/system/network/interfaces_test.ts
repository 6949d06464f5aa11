import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { type NetInterface, netInterfaces } from "../../../mod.ts";
import { LINUX_ABI } from "../../../src/platform/linux/layouts.ts";
import { parseAddress, parseLink } from "../../../src/platform/linux/network/interfaces.ts";
import { isolated } from "../../support/isolated.ts";
import { psutil } from "../../support/psutil.ts";
import { test } from "../../support/test.ts";
import { interfacesByIp } from "./interfaces_scenario.ts";

/** /sys stays the host's, so what was read from there would be wrong. */
const SETUP = `
  ip link add a0 mtu 1280 address 02:00:00:00:00:0a type veth peer name b0
  ip link add c0 type veth peer name d0
  ip address add 10.1.0.1/24 broadcast + dev a0
  ip address add 10.2.0.1/16 dev a0 label a0:1
  ip address add 10.3.0.1 peer 10.3.0.2/32 dev b0
  ip address add fd00::1/48 dev d0
  for name in a0 b0 c0; do ip link set $name addrgenmode none; ip link set $name up; done
  until [ $(ip link | grep -c "state UP") = 2 ]; do :; done
  exec "$@"`;

const withoutSpeed = (all: NetInterface[]) => all.map(({ speed: _, duplex: __, ...rest }) => rest);

test("this machine's interfaces are those of ip and psutil", ["ip", "psutil"], async () => {
  const ours = netInterfaces();
  assertEquals(withoutSpeed(ours), interfacesByIp());
  const stats = await psutil("psutil.net_if_stats()");
  for (const { name, speed, duplex } of ours.filter(({ up }) => up)) {
    const [, theirDuplex, megabits] = stats[name];
    assertEquals([speed ?? 0, duplex], [megabits * 1e6, [null, "half", "full"][theirDuplex]], name);
  }
});

test(
  "a network of its own has its own interfaces, also down or bare",
  ["ip", "namespaces"],
  async () => {
    const scenario = new URL("interfaces_scenario.ts", import.meta.url);
    const wrap = ["unshare", "--net", "sh", "-ec", SETUP, "sh"];
    const [ours, theirs]: NetInterface[][] = await isolated(scenario, "bothAnswers", { wrap });
    assertEquals(withoutSpeed(ours), theirs);
    const byName = Object.fromEntries(ours.map((each) => [each.name, each]));
    assertEquals(byName.a0, {
      name: "a0",
      up: true,
      loopback: false,
      mtu: 1280,
      speed: 10e9,
      duplex: "full",
      mac: "02:00:00:00:00:0a",
      addresses: [
        { family: "ipv4", address: "10.1.0.1", prefixLength: 24, broadcast: "10.1.0.255" },
        { family: "ipv4", address: "10.2.0.1", prefixLength: 16, broadcast: null },
      ],
    });
    assertEquals([byName.b0.addresses[0].address, byName.c0.up, byName.c0.addresses], [
      "10.3.0.1",
      false,
      [],
    ]);
  },
);

test("no netlink message makes the parsers throw", () => {
  const attribute = fc.tuple(fc.nat(5), fc.constantFrom(0, 1, 4, 6, 16, 20), fc.nat(255))
    .map((
      [type, size, byte],
    ) => [size + 4, 0, type, 0, ...Array(Math.ceil(size / 4) * 4).fill(byte)]);
  let parsed = 0;
  fc.assert(
    fc.property(
      fc.constantFrom(2, 10),
      fc.array(attribute),
      fc.nat(120),
      (family, attributes, length) => {
        const message = (head: number) =>
          Uint8Array.from(
            [family, ...Array(head - 1).fill(0), ...attributes.flat()].slice(0, length),
          );
        if (parseLink(LINUX_ABI.x64, message(16))) parsed++;
        if (parseAddress(LINUX_ABI.x64, message(8))) parsed++;
      },
    ),
    { seed: 17, numRuns: 400 },
  );
  assert(parsed > 50, `only ${parsed} messages were whole`);
});
