/**
 * The TypeScript modules of a Markdown page, by file name. Its `ts` blocks make up `page.ts`, except that a block which
 * begins with `// file: name.ts` goes to that file. Every line keeps the number that it has in the page.
 * A block that opens with `ts external` needs packages which the checkout does not have, and is left out.
 */
export function modulesOf(markdown: string): Map<string, string> {
  const modules = new Map<string, string[]>();
  const lines = markdown.split(/\r?\n/);
  let fence: string | undefined;
  let target: string[] | undefined;
  for (const [index, line] of lines.entries()) {
    const [, marks, language, note] = /^\s*(`{3,}|~{3,})\s*([^\s`]*)([^`]*)$/.exec(line) ?? [];
    if (fence === undefined) {
      fence = marks;
      if ((language !== 'ts' && language !== 'typescript') || note.trim() === 'external') continue;
      const name = /^\s*\/\/ file: ((?:[\w-]+\/)*[\w.-]+\.[cm]?ts)\s*$/.exec(lines[index + 1] ?? '')?.[1] ?? 'page.ts';
      target = modules.get(name) ?? [];
      modules.set(name, target);
    } else if (marks?.startsWith(fence) && !language) {
      fence = target = undefined;
    } else if (target) {
      target[index] = line;
    }
  }
  return new Map([...modules].map(([name, code]) => [name, code.join('\n')]));
}
