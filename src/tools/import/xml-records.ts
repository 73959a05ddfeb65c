import { SaxesParser } from 'saxes';
import type { ModelSchema } from '../../../decorators/schema.js';
import { DocumentError, positionAt, syntaxError } from '../../documents/errors.js';
import { limitOf, tooDeep } from '../../documents/limits.js';
import { flushText, type Open, openElement, type XmlNode } from '../../documents/parse-xml.js';
import { familyViewOf, modelNamed } from '../../documents/view.js';
import { xmlToData } from '../../documents/xml-data.js';
import { elementsOf, wrappedObjects } from '../../documents/xml-lists.js';
import { checkLength, type FileRecord, type RecordReader, textOf } from './records.js';

const MAX_DEPTH = limitOf({}, 'maxDepth');

/** Reads XML piece by piece, and lets go of each child of the root once it is a row. */
class XmlRows {
  readonly ready: FileRecord[] = [];
  readonly #parser = new SaxesParser({ xmlns: false, position: true });
  readonly #stack: Open[] = [];
  readonly #xsi = new Set(['xsi:']);
  /** The first lines of the root and of its children that are not yet rows. */
  readonly #lines: number[] = [];
  /** The blank lines before the declaration, which the parser would refuse. `null` until there is more. */
  #skipped: number | null = null;
  #blank = '';
  #unread = 0;

  constructor(
    private readonly model: ModelSchema,
    private readonly groups: readonly string[] | undefined,
  ) {
    const [parser, stack] = [this.#parser, this.#stack];
    parser.on('error', ({ message }) => {
      const hint = message.includes('entity') ? ' Entities are never expanded; write & as &amp;.' : '';
      const fault = message.replace(/^\d+:\d+: /, '').replace(/\.?$/, '.') + hint;
      throw syntaxError('XML', fault, { line: this.#line, column: Math.max(parser.column, 1) });
    });
    parser.on('opentagstart', () => {
      // The character after the name has been read, and may have ended the line.
      if (stack.length < 2) this.#lines.push(this.#line - Number(parser.column === 0));
    });
    parser.on('opentag', (tag) => {
      if (stack.length > MAX_DEPTH) throw tooDeep(MAX_DEPTH);
      const open = openElement(tag, stack.at(-1)?.preserve ?? false, this.#xsi);
      stack.at(-1)?.node.children.push(open.node);
      stack.push(open);
    });
    parser.on('text', (text) => {
      if (stack.length > 0) stack.at(-1)!.pending += text;
    });
    parser.on('cdata', (text) => {
      const open = stack.at(-1)!;
      open.hasCdata = true;
      flushText(open);
      open.node.text += text;
    });
    parser.on('closetag', () => this.#close(stack.pop()!));
  }

  get #line(): number {
    return this.#parser.line + (this.#skipped ?? 0);
  }

  write(chunk: string): void {
    const text = this.#skipped === null ? chunk.trimStart() : chunk;
    if (this.#skipped === null) {
      this.#blank += chunk.slice(0, chunk.length - text.length);
      if (text !== '') this.#skipped = positionAt(this.#blank, this.#blank.length).line - 1;
    }
    this.#unread += chunk.length;
    checkLength(this.#unread, this.#lines.at(-1) ?? 1);
    this.#parser.write(text);
  }

  end(): void {
    this.#parser.close();
  }

  #close(closed: Open): void {
    const { model, groups } = this;
    flushText(closed);
    if (this.#stack.length > 1) return;
    const root = this.#stack[0] ?? closed;
    // A root with the name of the model may be one object, which only its end tells.
    if (modelNamed(model, root.node.name)) {
      if (root !== closed) return;
      if (!wrappedObjects(root.node, model, familyViewOf(model, groups))) {
        this.#add(this.#lines[0], root.node, false);
        return;
      }
    }
    const lines = this.#lines.splice(1);
    for (const [at, element] of elementsOf(root.node).entries()) {
      this.#add(lines[at], { name: '', isAttribute: false, children: [element], text: '' }, true);
    }
    [root.node.children.length, root.pending, this.#unread] = [0, '', 0];
  }

  #add(line: number, node: XmlNode, isList: boolean): void {
    try {
      const data = xmlToData(node, this.model, isList, this.groups, MAX_DEPTH);
      this.ready.push({ line, data: isList ? (data as unknown[])[0] : data });
    } catch (error) {
      if (!(error instanceof DocumentError)) throw error;
      const problems = error.problems.map((each) => ({ ...each, path: each.path.replace(/^0\.?/, '') }));
      this.ready.push({ line, problems });
    }
  }
}

/** A row for each child of the root element, or one for a root that is an object itself. */
export const xmlRecords: RecordReader = async function* (model, bytes, options) {
  const rows = new XmlRows(model, options.groups);
  for await (const chunk of textOf(bytes, 'XML', options)) {
    rows.write(chunk);
    yield* rows.ready.splice(0);
  }
  rows.end();
  yield* rows.ready;
};
