// Debian's kernel, unpacked and never installed, and an initramfs for it.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { projectPath } from "../../support/runtime.ts";

/** In the order of loading, with their parameters. */
// deno-fmt-ignore
const MODULES: Record<string, string> = {
  virtio_pci: "", "9pnet_virtio": "", "9p": "", overlay: "", virtio_blk: "", crc32c_generic: "",
  ext4: "", veth: "", ac: "", battery: "cache_time=0", thermal: "", i2c_dev: "",
  i2c_stub: "chip_addr=0x48,0x20", lm75: "", max6650: "",
};

function run(file: string, args: string[], cwd?: string) {
  return execFileSync(file, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });
}

function unpackKernel(folder: string) {
  const draft = `${folder}.${process.pid}`;
  fs.mkdirSync(draft, { recursive: true });
  // A machine that already has the other packages may have no lists yet.
  run("apt-get", ["update", "-qq"]);
  const [name] = /linux-image-6\.1\.\S+/.exec(run("apt-cache", ["depends", "linux-image-amd64"]))!;
  run("apt-get", ["download", name], draft);
  const [archive] = fs.readdirSync(draft);
  run("dpkg-deb", ["-x", archive, "."], draft);
  fs.rmSync(join(draft, archive));
  run("depmod", ["-b", draft, name.replace("linux-image-", "")]);
  fs.renameSync(draft, folder);
}

export function debianKernel() {
  const root = projectPath(".cache/tools/linux-6.1");
  if (!fs.existsSync(root)) unpackKernel(root);
  const [release] = fs.readdirSync(join(root, "lib/modules"));
  return { root, release, image: join(root, "boot", `vmlinuz-${release}`) };
}

/** Writes `initramfs` into the folder, with these files beside init.sh and the modules. */
export function buildInitramfs(folder: string, files: Record<string, string>) {
  const { root, release } = debianKernel();
  const tree = join(folder, "tree");
  function put(path: string, content: string | Uint8Array) {
    fs.mkdirSync(dirname(join(tree, path)), { recursive: true });
    fs.writeFileSync(join(tree, path), content, { mode: 0o755 });
  }
  const names = Object.keys(MODULES);
  const plan = run("modprobe", ["-d", root, "-S", release, "--show-depends", "-a", ...names]);
  for (const [, module] of plan.matchAll(/^insmod (\S+)/gm)) {
    put(module.slice(root.length), fs.readFileSync(module));
  }
  const dependencies = `lib/modules/${release}/modules.dep`;
  put(dependencies, fs.readFileSync(join(root, dependencies)));
  put("modules", names.filter((name) => !plan.includes(`builtin ${name}\n`)).join("\n"));
  const options = names.filter((name) => MODULES[name]).map((name) =>
    `options ${name} ${MODULES[name]}\n`
  );
  put("etc/modprobe.conf", options.join(""));
  put("bin/busybox", fs.readFileSync("/bin/busybox"));
  put("init", fs.readFileSync(new URL("init.sh", import.meta.url)));
  for (const [path, text] of Object.entries(files)) put(path, text);
  for (const name of ["proc", "sys", "new"]) fs.mkdirSync(join(tree, name));
  run("sh", ["-c", "find . | cpio --quiet -o -H newc > ../initramfs"], tree);
  return join(folder, "initramfs");
}
