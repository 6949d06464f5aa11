import { assertEquals } from "@std/assert";
import { buildC } from "../support/c.ts";
import { isolated } from "../support/isolated.ts";
import { output } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import { afterMounting } from "./fixtures.ts";
import { SCENARIOS } from "./scenarios.ts";

/** An empty /var/run, and then `script`. */
function withRunFolder(script = "") {
  return afterMounting(`mount -t tmpfs none /var/run\n${script}`);
}

function withRecords(then = "") {
  return withRunFolder(`: > /var/run/utmp; '${buildC("write_utmp")}' /var/run/utmp\n${then}`);
}

function usersIn(wrap: string[]) {
  return isolated(SCENARIOS, "call", { wrap, args: ["users"] });
}

test(
  "logins are read from what glibc wrote, and half a record is ignored",
  ["namespaces"],
  async () => {
    const wrap = withRecords(`printf '\\7\\0\\0\\0half' >> /var/run/utmp`);
    const at = (seconds: number) => new Date(seconds * 1000 + 250).toISOString();
    assertEquals(await usersIn(wrap), [
      { name: "root", terminal: "tty1", host: null, started: at(1700000020), pid: 401 },
      { name: "zoë", terminal: "pts/1", host: "host.example", started: at(1700000040), pid: 403 },
      {
        name: "a-name-that-fills-all-32-letters",
        terminal: null,
        host: "2001:db8::1",
        started: at(2200000000),
        pid: null,
      },
    ]);
  },
);

test("logins agree with psutil", ["namespaces", "psutil"], async () => {
  // psutil reads past the name that fills its field.
  const script =
    "import json, psutil; print(json.dumps([u._asdict() for u in psutil.users()[:2]]))";
  const theirs = JSON.parse(await output([...withRecords(), "/usr/bin/python3", "-c", script]));
  const ours = (await usersIn(withRecords())).slice(0, 2);
  const facts = (
    { name, terminal, host, pid }: Record<string, unknown>,
  ) => [name, terminal, host || null, pid];
  assertEquals(ours.map(facts), theirs.map(facts));
});

test("without login records, nobody is logged in", ["namespaces"], async () => {
  assertEquals(await usersIn(withRunFolder()), []);
});

test(
  "logins that only logind keeps are listed, and nothing else of its",
  ["namespaces"],
  async () => {
    const session = (id: string, ...facts: string[]) =>
      `printf '%s\\n' '# This is private data. Do not parse.' ${facts.join(" ")} > $D/${id}`;
    const sessions = [
      "mount -t tmpfs none /run; D=/run/systemd/sessions; mkdir -p $D; mkfifo $D/2.ref",
      session("2", "REMOTE_USER=x USER=zoë CLASS=user STATE=active REMOTE_HOST=2001:db8::1"),
      "echo 'LEADER=403\nREALTIME=1700000040250000' >> $D/2",
      session("10", "USER=root CLASS=user-early TTY=tty1 LEADER=401 REALTIME=1700000020000000"),
      session("c1", "USER=gdm CLASS=greeter STATE=online REALTIME=1"),
      session("3", "USER=root CLASS=manager STATE=active REALTIME=1"),
      session("4", "USER=root CLASS=user STATE=closing REALTIME=1"),
    ].join("\n");
    const at = (milliseconds: number) => new Date(milliseconds).toISOString();
    assertEquals(await usersIn(afterMounting(sessions)), [
      { name: "root", terminal: "tty1", host: null, started: at(1700000020000), pid: 401 },
      { name: "zoë", terminal: null, host: "2001:db8::1", started: at(1700000040250), pid: 403 },
    ]);
    const withBoth = `${sessions}\n: > /var/run/utmp; '${buildC("write_utmp")}' /var/run/utmp`;
    assertEquals((await usersIn(afterMounting(withBoth))).length, 3);
  },
);
