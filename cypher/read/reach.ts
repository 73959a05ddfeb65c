import { quote } from '../statement.js';

/** A path of variable length, a quantified one, or an index procedure: each meets nodes whose labels it does not name. */
const UNLABELLED = /\*[\d.\]]|\)[*+{]|db\.index\./;

/** Whether a write to nodes with this label can change the result of a compiled read. It errs towards yes. */
export function mayRead(text: string, label: string): boolean {
  return text.includes(quote(label)) || UNLABELLED.test(text);
}
