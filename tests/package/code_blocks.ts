// The code blocks of a Markdown page. A comment on the line before a block says how to test it, as
// in `<!-- test: with server; prints ^Port -->`. docs/packaging.md lists the directions.

export interface CodeBlock {
  line: number;
  language: string;
  code: string;
  prints?: string;
  until?: string;
  withServer?: boolean;
  inClone?: boolean;
}

function parseDirection(direction: string): Partial<CodeBlock> {
  if (direction === "with server") return { withServer: true };
  if (direction === "in a clone") return { inClone: true };
  const [, verb, pattern] = direction.match(/^(prints|until) (.+)$/) ?? [];
  if (!verb) throw new Error(`Unknown test direction: ${direction}`);
  return { [verb]: pattern };
}

export function codeBlocks(markdown: string): CodeBlock[] {
  const fenced = /^(?: *<!-- test: (.*) -->\n+)?( *)```(.*)\n([^]*?)^\2```$/gm;
  return [...markdown.matchAll(fenced)].map(({ 1: directions, 3: language, 4: code, index }) => {
    const line = markdown.slice(0, index).split("\n").length;
    return Object.assign(
      { line, language, code },
      ...directions?.split("; ").map(parseDirection) ?? [],
    );
  });
}
