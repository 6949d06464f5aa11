import { assertEquals, assertStringIncludes } from "@std/assert";
import { userInfo } from "node:os";
import { test } from "../../support/test.ts";
import {
  cellsOf,
  HOSTILE,
  HOSTILE_ESCAPED,
  hostpulse,
  json,
  printed,
  withHolder,
} from "../support.ts";

test("port names every holder, with user and command line", ["linux"], async () => {
  const steps = ["tcp", "127.0.0.1", "fork", "stay"];
  await withHolder(
    HOSTILE,
    steps,
    async ({ pid, path, folder, results: [{ fd, port }, child] }) => {
      const { username } = userInfo();
      const socket = { fd, family: "ipv4", type: "stream", remote: null, state: "listen" };
      const processes = [pid, child.pid].sort((a, b) => a - b).map((pid) => ({
        pid,
        name: HOSTILE,
        username,
        cmdline: [path, ...steps],
        connections: [{ pid, ...socket, local: { address: "127.0.0.1", port } }],
      }));
      assertEquals(await json(["port", port]), { port, processes, hidden: [] });
      assertEquals(cellsOf(await printed(["port", port]), child.pid), [
        HOSTILE_ESCAPED,
        username,
        `tcp 127.0.0.1:${port}`,
        `${folder}/${HOSTILE_ESCAPED} ${steps.join(" ")}`,
      ]);
    },
  );
});

test("port finds UDP, and exits with 1 once nobody has the port", ["linux"], async () => {
  await withHolder("dns", ["udp", "127.0.0.1"], async ({ pid, child, results: [{ port }] }) => {
    assertEquals(cellsOf(await printed(["port", port]), pid)[2], `udp 127.0.0.1:${port}`);
    await child.stop();
    const { code, stdout, stderr } = await hostpulse(["port", port]);
    assertEquals([code, stdout, stderr], [1, "", `hostpulse: nobody has port ${port}\n`]);
    const asJson = await hostpulse(["port", port, "--json"]);
    assertEquals([asJson.code, JSON.parse(asJson.stdout)], [1, {
      port,
      processes: [],
      hidden: [],
    }]);
  });
});

test("port says so when the owner is hidden", ["linux", "root"], async () => {
  await withHolder("guarded", ["tcp", "127.0.0.1"], async ({ results: [{ port }] }) => {
    assertStringIncludes(await printed(["port", port], { as: "nobody" }), "hidden from this user");
    const { processes, hidden } = await json(["port", port], { as: "nobody" });
    assertEquals([processes, hidden.length, hidden[0].pid, hidden[0].local.port], [
      [],
      1,
      null,
      port,
    ]);
  });
});
