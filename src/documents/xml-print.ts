/** An element to print. Its name, attributes and text are escaped already. */
export interface XmlElement {
  readonly name: string;
  /** With a space before each. */
  readonly attributes?: string;
  /** Text, or a function for the children, so that building takes no recursion. */
  readonly content: string | (() => readonly XmlElement[]);
}

/** Deeper levels are indented no further, or the spaces alone would grow with the square of the depth. */
const MAX_INDENT = 100;

/** Prints a document, with its declaration. */
export function printXml(root: XmlElement, indent = 2): string {
  const lines = ['<?xml version="1.0" encoding="UTF-8"?>'];
  const stack: (string | [XmlElement, number])[] = [[root, 0]];
  for (let step = stack.pop(); step !== undefined; step = stack.pop()) {
    if (typeof step === 'string') {
      lines.push(step);
      continue;
    }
    const [{ name, attributes = '', content }, level] = step;
    const margin = ' '.repeat(Math.max(0, Math.min(level * indent, MAX_INDENT)));
    const inside = typeof content === 'string' ? content : content();
    if (inside.length === 0) lines.push(`${margin}<${name}${attributes}/>`);
    else if (typeof inside === 'string') lines.push(`${margin}<${name}${attributes}>${inside}</${name}>`);
    else {
      lines.push(`${margin}<${name}${attributes}>`);
      stack.push(`${margin}</${name}>`);
      for (const child of inside.toReversed()) stack.push([child, level + 1]);
    }
  }
  return indent > 0 ? `${lines.join('\n')}\n` : lines.join('');
}
