import { readFileSync } from 'node:fs';
import { inspect, styleText } from 'node:util';
import { isInt } from 'neo4j-driver';

/** Whether the statements are shown: npm start -- --cypher */
export const showsCypher = process.argv.includes('--cypher');

let steps = 0;

/** Prints a statement that Holon sent. Before the first step, while constraints are made, it keeps quiet. */
export function showStatement({ text, parameters }: { text: string; parameters: unknown }): void {
  if (!showsCypher || steps === 0) return;
  const plain = JSON.parse(JSON.stringify(parameters, (_, value) => (isInt(value) ? value.toNumber() : value)));
  // Ids are reserved in growing blocks, so this statement soon becomes rare.
  const shown = text.includes('_HolonCounter')
    ? `(reserves ids for ${plain.label})`
    : `${text}\nparameters: ${format(plain)}\n`;
  console.log(styleText('dim', indent(shown, '   | ')));
}

/** Prints the classes that the steps use. */
export function showModels(): void {
  console.log(styleText('bold', '\nThe models\n'));
  console.log(
    indent(
      sourceOf('models.ts')
        .replace(/^import .*\n+/, '')
        .trimEnd(),
      '   ',
    ),
  );
}

/** Prints a title and the step's code, runs it, and prints its result as `toJSON` gives it. */
export async function step(title: string, work: () => Promise<unknown>): Promise<void> {
  console.log(styleText('bold', `\n${++steps}. ${title}\n`));
  console.log(`${indent(codeOfStep(steps), '   ')}\n`);
  const result = JSON.parse(JSON.stringify(await work()));
  console.log(styleText('green', indent(`=> ${format(result)}`, '   ')));
}

/** The body of the nth step, read from the file because the compiled function has lost its layout and comments. */
function codeOfStep(number: number): string {
  const bodies = [...sourceOf('main.ts').matchAll(/^ {2}await step\(.*\n([\s\S]*?)\n {2}\}\);$/gm)];
  return bodies[number - 1][1].replace(/^ {4}/gm, '');
}

function sourceOf(file: string): string {
  return readFileSync(new URL(file, import.meta.url), 'utf8').replaceAll('\r\n', '\n');
}

function format(value: unknown): string {
  return inspect(value, { depth: null, breakLength: 100, compact: 6 });
}

function indent(text: string, margin: string): string {
  return text.replace(/^(?=.)/gm, margin);
}
