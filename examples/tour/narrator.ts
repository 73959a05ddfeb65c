import { inspect, styleText } from 'node:util';
import { isInt } from 'neo4j-driver';

let steps = 0;

/** Prints a statement that Holon sent. Before the first step, while constraints are made, it keeps quiet. */
export function showStatement({ text, parameters }: { text: string; parameters: unknown }): void {
  if (steps === 0) return;
  const plain = JSON.parse(JSON.stringify(parameters, (_, value) => (isInt(value) ? value.toNumber() : value)));
  // Ids are reserved in growing blocks, so this statement soon becomes rare.
  const shown = text.includes('_HolonCounter')
    ? `(reserves ids for ${plain.label})`
    : `${text}\nparameters: ${format(plain)}\n`;
  console.log(styleText('dim', indent(shown, '   | ')));
}

/** Prints a title, runs the step, and prints its result as `toJSON` gives it. */
export async function step(title: string, work: () => Promise<unknown>): Promise<void> {
  console.log(styleText('bold', `\n${++steps}. ${title}`));
  const result = JSON.parse(JSON.stringify(await work()));
  console.log(indent(`=> ${format(result)}`, '   '));
}

function format(value: unknown): string {
  return inspect(value, { depth: null, breakLength: 110, compact: 6 });
}

function indent(text: string, margin: string): string {
  return text.replace(/^/gm, margin);
}
