import { parseArgs } from "@std/cli/parse-args";
import { describe } from "../arguments.ts";
import { UsageError } from "./usage.ts";

export interface FlagSpec<Switch extends string, Option extends string> {
  /** Flags that stand alone. `help`, with `-h`, is always one. */
  switches?: readonly Switch[];
  /** Flags that take a value. The last one given counts. */
  options?: readonly Option[];
  /** From a letter to a flag. */
  short?: Readonly<Record<string, string>>;
  /** How many arguments that are not flags may come. By default none may. */
  maxWords?: number;
}

export interface CommandLine<Switch extends string, Option extends string> {
  flags: Record<Switch | "help", boolean> & Partial<Record<Option, string>>;
  words: string[];
}

/** The parser would take `--json=no` for yes, and swallow the word in `--json false`. */
function refuseSwitchValues(
  args: readonly string[],
  switches: readonly string[],
  short: Readonly<Record<string, string>>,
): void {
  for (const [index, argument] of args.entries()) {
    const [, long, letter, value] = argument.match(/^(?:--([^=]+)|-\w*(\w))(=.*)?$/s) ?? [];
    if (!switches.includes(long ?? short[letter])) continue;
    if (value !== undefined) throw new UsageError(`unexpected value in ${describe(argument)}`);
    const next = args[index + 1];
    if (next === "true" || next === "false") {
      throw new UsageError(`unexpected word ${describe(next)}`);
    }
  }
}

/** Throws a UsageError that names an unknown flag, a flag without its value or a spare word. */
export function parseFlags<Switch extends string = never, Option extends string = never>(
  args: readonly string[],
  { switches = [], options = [], short = {}, maxWords = 0 }: FlagSpec<Switch, Option>,
): CommandLine<Switch, Option> {
  refuseSwitchValues(args, ["help", ...switches], { h: "help", ...short });
  const parsed: { _: unknown[]; [flag: string]: unknown } = parseArgs([...args], {
    boolean: ["help", ...switches] as string[],
    string: ["_", ...options] as string[],
    alias: { h: "help", ...short } as Record<string, string>,
    unknown(argument: string, flag?: string): boolean {
      if (flag !== undefined) throw new UsageError(`unknown flag ${describe(argument)}`);
      return true;
    },
  });
  for (const option of options) {
    if (parsed[option] === "") throw new UsageError(`--${option} needs a value`);
  }
  const words = parsed._.map(String);
  if (words.length > maxWords) throw new UsageError(`unexpected word ${describe(words[maxWords])}`);
  return { flags: parsed as CommandLine<Switch, Option>["flags"], words };
}
