// Windows hands a program one string. This splits it as CommandLineToArgvW does.

/** The program's name has no escapes. It runs to the closing quote, or to the first blank. */
const PROGRAM = /^(?:"([^"]*)"?|([^ \t]*))/;
/** Matches quotes with the backslashes before them, other backslashes, blanks, or other text. */
const PIECE = /(\\*)("+)|\\+|([ \t]+)|[^\\" \t]+/g;

export function splitCommandLine(line: string): string[] {
  if (line === "") return [];
  const [head, quotedProgram, bareProgram] = PROGRAM.exec(line) as RegExpExecArray;
  const parts = [quotedProgram ?? bareProgram];
  let argument: string | null = null;
  let quoted = false;
  for (const [piece, backslashes, quotes, blanks] of line.slice(head.length).matchAll(PIECE)) {
    if (blanks && !quoted) {
      if (argument !== null) parts.push(argument);
      argument = null;
      continue;
    }
    argument ??= "";
    if (!quotes) {
      argument += piece;
      continue;
    }
    // Backslashes before a quote count in pairs, and an odd one makes that quote plain text.
    const escaped = backslashes.length % 2;
    // In a run of other quotes every third is plain text. An open quote counts as the run's first.
    const run: number = quotes.length - escaped + (quoted ? 1 : 0);
    argument += "\\".repeat(backslashes.length >> 1) + '"'.repeat(escaped + Math.floor(run / 3));
    quoted = run % 3 === 1;
  }
  if (argument !== null) parts.push(argument);
  return parts;
}
