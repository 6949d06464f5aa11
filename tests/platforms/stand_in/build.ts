// Builds another system's libc as a Linux library that answers with this machine's processes.
//
// The stand-in's C is compiled for the real target, as far as LLVM's IR: by then every layout,
// constant and symbol name is that system's. The IR is then finished as Linux code.

import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { type LazyLibrary, lazyLibrary } from "../../../src/ffi/library.ts";
import type { Bound, LibrarySpec, SymbolTable } from "../../../src/ffi/symbols.ts";
import { once } from "../../../src/memo.ts";
import { projectPath } from "../../support/runtime.ts";
import { clang, exportedName, IR_NAME, type Target, targetFlags } from "../support/targets.ts";

const KIT = dirname(fileURLToPath(import.meta.url));
const SHARED_SOURCES = ["posix.c", "kqueue.c", "interfaces.c"];
/** Keeps the stand-in's `kill` apart from glibc's. */
const PREFIX = "stand_in_";

export interface StandInOptions {
  target: Target;
  sources: URL[];
  defines?: string[];
  includeDirs?: URL[];
  /** False leaves out SHARED_SOURCES, for a system whose real headers we lack. */
  shared?: boolean;
}

/** See `struct host_faults` in host.h. */
export interface Faults {
  deniedPid?: number;
  kernelPid?: boolean;
  growths?: number;
  emptyReplies?: number;
  recordSizeDelta?: number;
  clockStepSeconds?: number;
  madeUpMachine?: boolean;
  custom?: number[];
}

function foreignIr({ target, sources, defines, includeDirs = [], shared = true }: StandInOptions) {
  const flags = [
    ...targetFlags(target, [...defines ?? [], "_FORTIFY_SOURCE=0"]),
    ...[KIT, ...includeDirs.map((url) => fileURLToPath(url))].map((folder) => `-I${folder}`),
    ...["-Werror=implicit-function-declaration", "-fno-builtin", "-fno-stack-protector", "-fPIC"],
    ...["-fsigned-char", "-S", "-emit-llvm", "-o", "-"],
  ];
  const common = shared ? SHARED_SOURCES.map((file) => join(KIT, file)) : [];
  return [...sources.map((url) => fileURLToPath(url)), ...common]
    .map((file) => clang([...flags, file]));
}

function forLinux(target: Target, modules: string[]) {
  const definition = new RegExp(`^define (?!internal )[^@]*@(${IR_NAME})`, "gm");
  const defined = new Set(
    [...modules.join("\n").matchAll(definition)].map(([, name]) => exportedName(target, name)),
  );
  const rename = (whole: string, irName?: string) => {
    if (irName === undefined) return whole;
    const name = exportedName(target, irName);
    return `@"${defined.has(name) ? PREFIX : ""}${name}"`;
  };
  return modules.map((ir) =>
    ir
      .replace(/^(target |module asm |!llvm\.module\.flags ).*/gm, "")
      .replace(/"(target-cpu|target-features|tune-cpu|probe-stack)"="[^"]*"/g, "")
      .replace(new RegExp(String.raw` c"[^"]*"|@(?!\d)(${IR_NAME})`, "g"), rename)
  );
}

/** Gives the library's path; links once for each content. */
function build(options: StandInOptions) {
  const modules = forLinux(options.target, foreignIr(options));
  const host = readdirSync(KIT).filter((file) => file.startsWith("host")).map((file) =>
    join(KIT, file)
  );
  const hash = createHash("sha256");
  for (const part of [...modules, ...host.map((file) => readFileSync(file))]) hash.update(part);
  const folder = projectPath(`.cache/stand_in/${hash.digest("hex").slice(0, 16)}`);
  const library = join(folder, "stand_in.so");
  if (existsSync(library)) return library;
  // Another test process may be building the same library.
  const work = join(folder, String(process.pid));
  mkdirSync(work, { recursive: true });
  const files = modules.map((_, index) => join(work, `${index}.ll`));
  files.forEach((file, index) => writeFileSync(file, modules[index]));
  clang([
    ...["-shared", "-fPIC", "-pthread", "-Wall", "-Werror", "-Wno-override-module"],
    ...["-Wl,-z,defs", "-Wl,-Bsymbolic", "-o", join(work, "linked")],
    ...files,
    ...host.filter((file) => file.endsWith(".c")),
  ]);
  renameSync(join(work, "linked"), library);
  rmSync(work, { recursive: true });
  return library;
}

function packFaults(faults: Faults) {
  const packed = new BigInt64Array(11);
  const { deniedPid, kernelPid, growths, emptyReplies, recordSizeDelta, custom = [] } = faults;
  const step = (faults.clockStepSeconds ?? 0) * 1e9;
  const values = [deniedPid, kernelPid, growths, emptyReplies, recordSizeDelta, step];
  values.push(faults.madeUpMachine, ...custom);
  packed.set(values.map((value) => BigInt(value ?? 0)));
  return new Uint8Array(packed.buffer);
}

/** Nothing is built before the first call into it. */
export function standIn(options: StandInOptions) {
  const path = once(() => build(options));
  const control = once(() => {
    const symbols = { host_set_faults: { parameters: ["buffer"], result: "void" } } as const;
    return lazyLibrary({ names: [path()], symbols })().symbols;
  });
  let faults: Faults = {};
  let calls: string[] | undefined;

  function setFaults(next: Faults) {
    control().host_set_faults(packFaults(faults = next));
  }

  function logged(key: string, call: unknown) {
    if (typeof call !== "function") return call;
    return (...args: unknown[]) => (calls?.push(key), call(...args));
  }

  return {
    /** Takes the place of `lazyLibrary(spec)`. */
    library<T extends SymbolTable>(spec: LibrarySpec<T>): LazyLibrary<T> {
      return once(() => {
        const renamed = Object.entries(spec.symbols)
          .map(([key, symbol]) => [key, { ...symbol, name: PREFIX + (symbol.name ?? key) }]);
        const library = lazyLibrary<T>({
          names: [path()],
          symbols: Object.fromEntries(renamed),
          errnoSymbol: spec.errnoSymbol && PREFIX + spec.errnoSymbol,
        })();
        const symbols = Object.entries(library.symbols).map(([key, call]) => {
          return [key, logged(key, call)];
        });
        return { ...library, symbols: Object.fromEntries(symbols) as Bound<T> };
      });
    },

    /** The wall clock, as the stand-in has it. */
    now: () => Date.now() + (faults.clockStepSeconds ?? 0) * 1000,

    /** Runs `use` with these faults on top of the present ones. */
    async withFaults<T>(added: Faults, use: () => T | Promise<T>) {
      const previous = faults;
      setFaults({ ...previous, ...added });
      try {
        return await use();
      } finally {
        setFaults(previous);
      }
    },

    /** The keys of the symbols that `use` calls, in order. */
    callsDuring(use: () => unknown) {
      const log: string[] = calls = [];
      try {
        use();
        return log;
      } finally {
        calls = undefined;
      }
    },
  };
}

export type StandIn = ReturnType<typeof standIn>;
