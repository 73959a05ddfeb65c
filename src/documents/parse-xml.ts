import { SaxesParser, type SaxesTagPlain } from 'saxes';
import { positionAt, syntaxError } from './errors.js';
import { tooDeep } from './limits.js';
import { fromXmlName, withoutLayout, XSI } from './xml-names.js';

/** An element, or an attribute, which stands for the same. Namespaces are dropped. */
export interface XmlNode {
  readonly name: string;
  readonly isAttribute: boolean;
  /** The attributes, then the elements. */
  readonly children: XmlNode[];
  text: string;
  nil?: boolean;
  type?: string;
  /** The text is a JSON string, since XML cannot hold all of its characters. */
  escaped?: boolean;
}

/** An element whose end has not come yet. */
export interface Open {
  readonly node: XmlNode;
  preserve: boolean;
  hasCdata: boolean;
  /** The text since the last tag or CDATA section. */
  pending: string;
}

const localName = (name: string): string => fromXmlName(name.slice(name.indexOf(':') + 1));

/** `xsi` collects the prefixes that the document binds to the namespace of `xsi:nil`. */
export function openElement(tag: SaxesTagPlain, preserve: boolean, xsi: Set<string>): Open {
  const node: XmlNode = { name: localName(tag.name), isAttribute: false, children: [], text: '' };
  const open = { node, preserve, hasCdata: false, pending: '' };
  const attributes = Object.entries(tag.attributes);
  for (const [name, value] of attributes) if (name.startsWith('xmlns:') && value === XSI) xsi.add(`${name.slice(6)}:`);
  for (const [name, value] of attributes) {
    const [prefix, local] = [name.slice(0, name.indexOf(':') + 1), localName(name)];
    if (name === 'xml:space') open.preserve = value === 'preserve';
    else if (name === '_escaped') node.escaped = value === 'true';
    else if (xsi.has(prefix)) {
      if (local === 'nil') node.nil = /^(true|1)$/i.test(value.trim());
      if (local === 'type') node.type = localName(value.trim());
    } else if (!/^(xmlns$|xmlns:|xml:)/.test(name)) {
      node.children.push({ name: local, isAttribute: true, children: [], text: value });
    }
  }
  return open;
}

/** Adds the text since the last tag or CDATA section to its element. */
export function flushText(open: Open): void {
  const { pending, preserve, hasCdata } = open;
  const trimmed = preserve ? pending : withoutLayout(pending);
  open.node.text += hasCdata && trimmed !== '' ? pending : trimmed;
  open.pending = '';
}

/** Parses XML. No entity is expanded but XML's own five, and nothing is fetched. */
export function parseXml(text: string, maxDepth: number): XmlNode {
  // The parser's own namespace look-up costs each element as much as it is deep.
  const parser = new SaxesParser({ xmlns: false, position: false });
  const xsi = new Set(['xsi:']);
  // A template literal or an editor often leaves a blank line before the declaration.
  const skipped = text.length - text.trimStart().length;
  const stack: Open[] = [];
  let root: XmlNode | undefined;
  parser.on('error', ({ message }) => {
    const hint = message.includes('entity') ? ' Entities are never expanded; write & as &amp;.' : '';
    const fault = message.replace(/\.?$/, '.') + hint;
    throw syntaxError(
      'XML',
      fault,
      positionAt(text, Math.min(text.length, Math.max(0, skipped + parser.position - 1))),
    );
  });
  parser.on('opentag', (tag) => {
    // The element of a single value is no level of its own.
    if (stack.length > maxDepth) throw tooDeep(maxDepth);
    const parent = stack.at(-1);
    const open = openElement(tag, parent?.preserve ?? false, xsi);
    parent?.node.children.push(open.node);
    root ??= open.node;
    stack.push(open);
  });
  parser.on('text', (part) => {
    const open = stack.at(-1);
    if (open) open.pending += part;
  });
  parser.on('cdata', (part) => {
    const open = stack.at(-1)!;
    open.hasCdata = true;
    flushText(open);
    open.node.text += part;
  });
  parser.on('closetag', () => flushText(stack.pop()!));
  parser.write(text.slice(skipped)).close();
  return root!;
}
