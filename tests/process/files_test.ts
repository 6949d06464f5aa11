import { assert, assertEquals, fail } from "@std/assert";
import { execFileSync } from "node:child_process";
import {
  closeSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import fc from "fast-check";
import { Process } from "../../mod.ts";
import { decodeCString, encodeCString } from "../../src/ffi/text.ts";
import { LINUX_ABI } from "../../src/platform/linux/layouts.ts";
import { parseDescriptorInfo } from "../../src/platform/linux/process/fdinfo.ts";
import { askPsutil, libc, type Step, withHolder, withKernel } from "../system/network/support.ts";
import { withFolder } from "../support/children.ts";
import { isolated, PID_NAMESPACE } from "../support/isolated.ts";
import { output } from "../support/runtime.ts";
import { test } from "../support/test.ts";

const SCENARIOS = new URL("scenarios/holdings.ts", import.meta.url);
const MODES = ["w", "r", "r+", "a", "a+"];

/** Less the standard streams, which are files if ours are. */
const filesOf = (pid: number) => new Process(pid).openFiles().filter(({ fd }) => fd > 2);

function inEveryMode(path: string) {
  return MODES.flatMap((mode, index): Step[] => [[mode, path], ["seek", index * 2 ** 31]]);
}

const KERNELS: Record<string, <T>(use: () => T) => T> = {
  "with statx": (use) => use(),
  "without statx": (use) => withKernel({ symbols: { statx: () => -1 } }, use),
};

for (const [kernel, through] of Object.entries(KERNELS)) {
  test(
    `${kernel}: only regular files are listed`,
    ["linux", "mkfifo"],
    () =>
      withFolder(async (folder) => {
        execFileSync("mkfifo", [`${folder}/fifo`]);
        const others: Step[] = [["r", folder], ["r+", `${folder}/fifo`], ["r", "/dev/null"]];
        const steps: Step[] = [["w", `${folder}/f`], ["memfd", "m"], ...others, ["tcp", "::1"]];
        await withHolder(steps, ({ pid }, [file, memory]) => {
          assertEquals(through(() => filesOf(pid)), [
            { fd: file.fd, path: `${folder}/f`, mode: "w", position: 0 },
            { fd: memory.fd, path: "/memfd:m", mode: "r+", position: 0 },
          ]);
        });
      }),
  );

  test(
    `${kernel}: paths come back as they are, or were before deletion`,
    ["linux"],
    () =>
      withFolder(async (folder) => {
        const inFolder = (names: string[]) => names.map((name) => `${folder}/${name}`);
        const kept = inFolder([
          "a b ",
          "a\nb\n",
          "a\\040b",
          "é",
          "kept (deleted)",
          "twin (deleted)",
        ]);
        const deleted = inFolder(["gone", "gone too (deleted)", "twin", "linked"]);
        // These live on under another name.
        for (const path of deleted.slice(2)) {
          writeFileSync(path, "");
          linkSync(path, `${path} elsewhere`);
        }
        const steps = [
          ...[...kept, ...deleted].map((path): Step => ["w", path]),
          ...deleted.map((path): Step => ["unlink", path]),
        ];
        await withHolder(steps, ({ pid }) => {
          assertEquals(through(() => filesOf(pid)).map(({ path }) => path), [...kept, ...deleted]);
        });
      }),
  );
}

test(
  "files and their count agree with psutil",
  ["linux", "psutil"],
  () =>
    withFolder((folder) =>
      withHolder(inEveryMode(`${folder}/f`), async ({ pid }) => {
        const [files, count] = await askPsutil(
          pid,
          "[sorted([f.fd, f.path, f.mode, f.position] for f in process.open_files() if f.fd > 2), " +
            "process.num_fds()]",
        );
        assertEquals(filesOf(pid).map(({ mode }) => mode), MODES);
        assertEquals(filesOf(pid).map(Object.values), files);
        assertEquals(new Process(pid).numFds(), count);
      })
    ),
);

test(
  "files agree with lsof",
  ["linux", "lsof"],
  () =>
    withFolder((folder) =>
      withHolder(inEveryMode(`${folder}/a b`), async ({ pid }) => {
        const theirs = await output([
          "lsof",
          "-w",
          "-a",
          `-p${pid}`,
          "-d3-99",
          "-o",
          "-o20",
          "-Ffaon",
        ]);
        const ours = filesOf(pid).map(({ fd, mode, position, path }) => {
          const access = mode.endsWith("+") ? "u" : mode.replace("a", "w");
          return `f${fd}\na${access}\no0t${position}\nn${path}\n`;
        });
        assertEquals(`p${pid}\n${ours.join("")}`, theirs);
      })
    ),
);

test("the caller's count leaves out the descriptors that counting takes", ["linux"], () => {
  const fd = openSync("/dev/null", "r");
  // This listing holds one itself.
  assertEquals(new Process().numFds(), readdirSync("/proc/self/fd").length - 1);
  closeSync(fd);
});

test(
  "a descriptor that changes meanwhile is skipped, never mixed up",
  ["linux"],
  () =>
    withFolder((folder) =>
      withHolder([["r+", `${folder}/f`], ["churn", `${folder}/f`]], ({ pid }, [steady]) => {
        for (let round = 0; round < 500; round++) {
          const [first, ...rest] = filesOf(pid);
          assertEquals([first.fd, first.mode], [steady.fd, "r+"]);
          assert(rest.every(({ path }) => path === `${folder}/f`));
        }
      })
    ),
);

test(
  "files in another mount namespace are told apart too",
  ["namespaces"],
  () =>
    withFolder(async (folder) => {
      const inner = `${folder}/inner`;
      mkdirSync(inner);
      const script = 'mount -t tmpfs none "$0" && touch "$0/b" && ln "$0/b" "$0/c" && exec "$@"';
      const paths = [`${inner}/a (deleted)`, `${inner}/b`];
      const steps: Step[] = [["w", paths[0]], ["w", paths[1]], ["unlink", paths[1]], ["r", inner]];
      await withHolder(steps, ({ pid }) => {
        assertEquals(filesOf(pid).map(({ path }) => path), paths);
      }, ["unshare", "--mount", "sh", "-c", script, inner]);
    }),
);

test(
  "nothing waits for a file server that has stopped answering",
  ["root", "namespaces", "fuse"],
  () =>
    withFolder(async (folder) => {
      const options = { wrap: ["timeout", "-sKILL", "60", ...PID_NAMESPACE], args: [folder] };
      const seen = await isolated(SCENARIOS, "onDeadMount", options);
      const files = [`${folder}/file`, `${folder}/kept (deleted)`, `${folder}/gone`];
      // Without statx nothing about the files can be known: see docs/network.md.
      const guessed = [files[0], `${folder}/kept`, files[2], `${folder}/pipe`];
      assertEquals(seen, {
        statHangs: true,
        stopped: files,
        withoutStatx: guessed,
        detached: ["/file", "/kept (deleted)", "/gone"],
      });
    }),
);

test(
  "a file system that may ask its server anyway, as 9p, is never asked",
  ["linux"],
  () =>
    withFolder((folder) =>
      withHolder([["w", `${folder}/f`], ["r", folder], ["r", "/dev/null"]], ({ pid }) => {
        const mounts = readFileSync("/proc/self/mountinfo", "utf8");
        writeFileSync(`${folder}/mounts`, mounts.replace(/ - \S+/g, " - 9p"));
        const real = libc().symbols.openat;
        const openat: typeof real = (directory, path, flags) => {
          const isTable = decodeCString(path!).endsWith("mountinfo");
          return real(directory, isTable ? encodeCString(`${folder}/mounts`) : path, flags);
        };
        const symbols = { openat, statx: () => fail("statx"), fstatat: () => fail("fstatat") };
        const files = withKernel({ symbols }, () => filesOf(pid));
        assertEquals(files.map(({ path }) => path), [`${folder}/f`]);
      })
    ),
);

test("fdinfo gives back the position, mode and mount that it was printed from", () => {
  const modes = { r: 0, w: 0o1, "r+": 0o2, a: 0o2001, "a+": 0o2002 };
  const mode = fc.constantFrom(...Object.keys(modes) as (keyof typeof modes)[]);
  const otherFlags = fc.nat(2 ** 24).map((flags) => flags & ~0o2003);
  fc.assert(
    fc.property(
      fc.maxSafeInteger(),
      mode,
      otherFlags,
      fc.nat(),
      (position, mode, rest, mountId) => {
        const flags = (modes[mode] | rest).toString(8);
        const text = `pos:\t${position}\nflags:\t0${flags}\nmnt_id:\t${mountId}\nino:\t7\n`;
        assertEquals(parseDescriptorInfo(LINUX_ABI.x64, text), { mode, position, mountId });
        const withoutPosition = text.slice(text.indexOf("flags"));
        assertEquals(parseDescriptorInfo(LINUX_ABI.x64, withoutPosition)?.position, null);
        assertEquals(parseDescriptorInfo(LINUX_ABI.x64, withoutPosition.slice(1)), null);
      },
    ),
    { seed: 8 },
  );
});
