// Holds a backend's tables against a system's real headers. The C is generated from the tables, so
// that no entry escapes.

import { assert, assertEquals } from "@std/assert";
import { WIDTHS } from "../../../src/ffi/struct.ts";
import type { LibrarySpec, SymbolDefinition } from "../../../src/ffi/symbols.ts";
import type { AbiTable } from "../../../src/platform/interface/abi.ts";
import { test } from "../../support/test.ts";
import { exportsOf } from "./exports.ts";
import { evaluate, type Headers, type Prototype, prototypes } from "./probes.ts";
import { CLANG, describeTarget, exportedName, type Target } from "./targets.ts";

export interface AbiCheck extends Headers {
  table?: AbiTable;
  libraries?: readonly LibrarySpec[];
  /** Symbols that are exported, but declared in no header. */
  undeclared?: readonly string[];
  /** Mismatches that do no harm, word for word. `testAbi` fails if one of them goes away. */
  harmless?: readonly string[];
  /** Tells apart several checks of one target. */
  label?: string;
}

type Claim = [what: string, expression: string, claimed: number | bigint];

function claimsOf({ constants, errnos, signals, limitIds, structs }: AbiTable): Claim[] {
  const claims: Claim[] = [];
  for (const group of [constants, errnos, signals, limitIds]) {
    for (const [name, value] of Object.entries(group ?? {})) {
      if (value !== undefined) claims.push([name, name, value]);
    }
  }
  for (const { cType, size, fields } of Object.values(structs)) {
    claims.push([`size of ${cType}`, `sizeof(${cType})`, size]);
    for (const [key, { type, offset, count, member = key }] of Object.entries(fields)) {
      const of = `of ${member} in ${cType}`;
      claims.push(
        [`offset ${of}`, `__builtin_offsetof(${cType}, ${member})`, offset],
        [`width ${of}`, `sizeof(((${cType} *)0)->${member})`, WIDTHS[type] * count],
      );
    }
  }
  return claims;
}

function tableMismatches(headers: Headers, table: AbiTable) {
  const claims = claimsOf(table);
  return evaluate(headers, claims.map(([, expression]) => expression)).flatMap((answer, index) => {
    const [what, , claimed] = claims[index];
    if (answer.error !== undefined) return `${what}: ${answer.error}`;
    // The same bits may be written signed or unsigned, as an NTSTATUS is.
    const { integer, bits } = answer.value;
    const readings = [BigInt.asIntN(bits, integer), BigInt.asUintN(bits, integer)];
    if (readings.includes(BigInt(claimed))) return [];
    return `${what}: the table has ${claimed}, the headers ${integer}`;
  });
}

/** `statfs$INODE64` and `__getrusage50` are what headers make of `statfs` and `getrusage`. */
function nameInC(symbol: string) {
  return symbol.replace(/\$.*/, "").replace(/^__(\w+?)(?:\d\d|100|110)$/, "$1");
}

/** Only widths matter to a call: an address may travel as an integer. */
function widthOf(type: string) {
  if (["ptr", "buffer", "usize", "isize"].includes(type)) return 64;
  return /^[iu]\d+$/.test(type) ? Number(type.slice(1)) : type.replace("f64", "double");
}

function callMismatches(target: Target, bound: SymbolDefinition, declared: Prototype) {
  const faults: string[] = [];
  const { parameters, variadic } = declared;
  const fixed = variadic ? bound.parameters.slice(0, parameters.length) : bound.parameters;
  if (fixed.map(widthOf).join() !== parameters.map(widthOf).join()) {
    faults.push(`is bound with (${bound.parameters}), but takes (${parameters})`);
  }
  const onStack = target.os === "darwin" && target.arch === "arm64";
  if (onStack && bound.parameters.length > fixed.length) {
    faults.push("takes its variadic arguments on the stack");
  }
  // A result may be ignored, or only its low bits read.
  const [read, given] = [widthOf(bound.result), widthOf(declared.result)];
  if (read !== "void" && read !== given && !(Number(read) < Number(given))) {
    faults.push(`is bound to give ${bound.result}, but gives ${declared.result}`);
  }
  return faults;
}

function libraryMismatches(check: AbiCheck, { names, symbols, errnoSymbol }: LibrarySpec) {
  const { target, undeclared = [] } = check;
  const exported = names.map((name) => exportsOf(target, name)).find((list) => list.size > 0);
  if (!exported) return [`${names.join(", ")}: the system has no such library`];
  const bound = Object.entries(symbols).map(([key, symbol]) => ({ ...symbol, key }));
  if (errnoSymbol) bound.push({ key: errnoSymbol, parameters: [], result: "usize" });
  const answers = prototypes(check, bound.map(({ key, name = key }) => nameInC(name)));
  return bound.flatMap((symbol, index) => {
    const { key, name = key } = symbol;
    const answer = answers[index];
    const faults = exported.has(name) ? [] : [`is not exported by ${names[0]}`];
    if (answer.error === undefined) {
      const linked = exportedName(target, answer.value.irName);
      if (linked !== name) faults.push(`is bound, but the headers call ${linked}`);
      faults.push(...callMismatches(target, symbol, answer.value));
    } else if (faults.length > 0 && symbol.optional) {
      // The backend does without it on this system.
      return [];
    } else if (!undeclared.includes(name) && !undeclared.includes(key)) {
      faults.push(`is in no header: ${answer.error}`);
    }
    return faults.map((fault) => `${name} ${fault}`);
  });
}

/** One line for each way in which the table or the symbols differ from the system. */
export function abiMismatches(check: AbiCheck): string[] {
  return [
    ...check.table ? tableMismatches(check, check.table) : [],
    ...(check.libraries ?? []).flatMap((library) => libraryMismatches(check, library)),
  ];
}

/** What `testAbi` has been given in this process, for the test that nothing goes unchecked. */
export const registeredChecks: AbiCheck[] = [];

export function testAbi(check: AbiCheck) {
  registeredChecks.push(check);
  const subject = `${describeTarget(check.target)}: ${check.label ?? "the tables"}`;
  test(`${subject} agree with the real headers and export lists`, [CLANG], () => {
    assert(check.table || check.libraries?.length, "there is nothing to check");
    assertEquals(abiMismatches(check).sort(), [...check.harmless ?? []].sort());
  });
}
