import { readFile, stat } from 'node:fs/promises';
import { HolonError } from '../../decorators/errors.js';
import { decodeText } from '../documents/decode-text.js';
import { DocumentError, positionAt } from '../documents/errors.js';
import { parseJson } from '../documents/parse-json.js';
import { LimitError } from '../errors.js';
import { fileError, shownPath } from './file-error.js';
import { printTree } from './json-print.js';
import { type JsonHolder, type JsonNode, treeOf } from './json-tree.js';

const MAX_BYTES = 16 * 1024 * 1024;
const MAX_DEPTH = 200;
/** A file that changes again within one tick of its clock keeps its times, and the coarsest clock ticks so often. */
const TICK_MILLISECONDS = 2000;
const BYTE_ORDER_MARK = Buffer.from('\ufeff');

function checkSize(path: string, size: number): void {
  if (size <= MAX_BYTES) return;
  throw new LimitError(`${shownPath(path)}: ${size} bytes are too many. The file of a FileModel holds at most 16 MB.`);
}

/** One state of a file, parsed. */
export class Snapshot {
  readonly root: JsonHolder;
  readonly #text: string;
  readonly #end: number;

  constructor(
    readonly path: string,
    readonly bytes: Buffer,
  ) {
    checkSize(path, bytes.length);
    try {
      this.#text = decodeText(bytes, 'JSON', {});
      parseJson(this.#text, MAX_DEPTH);
    } catch (error) {
      if (error instanceof LimitError) throw new LimitError(`${shownPath(path)} nests more than ${MAX_DEPTH} levels.`);
      if (!(error instanceof DocumentError)) throw error;
      // A file has no option for its encoding.
      const message = `${shownPath(path)}: ${error.problems[0].message.replace(/, or name its encoding.*/, '.')}`;
      throw new DocumentError([{ ...error.problems[0], message }], { line: error.line!, column: error.column! });
    }
    const { root, end } = treeOf(this.#text);
    if (root.kind !== 'list') throw this.fault(root, 'The file must be a list of rows, as in [{ "id": 1 }].');
    this.root = root;
    this.#end = end;
  }

  /** `data/ranks.json, line 3` */
  placeOf({ offset }: JsonNode): string {
    return `${shownPath(this.path)}, line ${positionAt(this.#text, offset).line}`;
  }

  /** The error for a node that does not fit its model. */
  fault(node: JsonNode, fault: string): DocumentError {
    const problem = { path: '', label: 'File', rule: 'type', message: `${this.placeOf(node)}: ${fault}` };
    return new DocumentError([problem], positionAt(this.#text, node.offset));
  }

  /** The file as it would be with other rows. */
  with(root: JsonHolder): Snapshot {
    const text = this.#text;
    const mark = this.bytes.subarray(0, 3).equals(BYTE_ORDER_MARK) ? '\ufeff' : '';
    const changed = mark + text.slice(0, this.root.offset) + printTree(root, text) + text.slice(this.#end);
    return new Snapshot(this.path, Buffer.from(changed));
  }
}

/** `stamp` is `null` while the file is too young for its times to vouch for it. */
const cache = new Map<string, { readonly snapshot: Snapshot; readonly stamp: string | null }>();

/** Remembers what was written, so that the next read need not parse it. */
export function remember(snapshot: Snapshot): void {
  cache.set(snapshot.path, { snapshot, stamp: null });
}

/** How a file is read. */
export interface Freshness {
  /** `false` reads the bytes even if the file's size and times are as they were. */
  readonly useCache?: boolean | undefined;
  /** A file that does not exist counts as one without rows. */
  readonly mayBeMissing?: boolean;
}

/** The file as it is now. It is the same object for as long as the bytes are the same. */
export async function snapshotOf(path: string, { useCache, mayBeMissing }: Freshness = {}): Promise<Snapshot> {
  try {
    const known = cache.get(path);
    const now = Date.now();
    const { ino, size, mtimeMs, ctimeMs } = await stat(path);
    const stamp = [ino, size, mtimeMs, ctimeMs].join();
    if (useCache !== false && known?.stamp === stamp) return known.snapshot;
    checkSize(path, size);
    const bytes = await readFile(path);
    const snapshot = known?.snapshot.bytes.equals(bytes) ? known.snapshot : new Snapshot(path, bytes);
    cache.set(path, { snapshot, stamp: now - Math.max(mtimeMs, ctimeMs) > TICK_MILLISECONDS ? stamp : null });
    return snapshot;
  } catch (cause) {
    if (cause instanceof HolonError) throw cause;
    if ((cause as NodeJS.ErrnoException).code !== 'ENOENT') throw fileError('read', path, cause);
    if (mayBeMissing) return new Snapshot(path, Buffer.from('[]\n'));
    throw new HolonError('FILE_ERROR', `There is no file ${path}. Mend the path, or create it with [] in it.`, {
      cause,
    });
  }
}
