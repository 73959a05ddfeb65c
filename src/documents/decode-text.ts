import { TextDecoder, types } from 'node:util';
import { isBytes } from '../../decorators/realms.js';
import { TYPES } from '../../decorators/types/list.js';
import { describeValue } from '../../decorators/values.js';
import { LimitError, UsageError } from '../errors.js';
import { positionAt, syntaxError } from './errors.js';
import { limitOf } from './limits.js';
import type { DocumentListOptions } from './options.js';

const START = { line: 1, column: 1 };
/** The largest piece of a stream that is worked on at once. */
const CHUNK = 64 * 1024;
/** The bytes within which a file states its encoding. */
const DECLARATION = 200;

/** A byte-order mark, or the zero bytes that wide encodings put beside the first ASCII character. */
export function markedEncoding([a, b, c, d]: Uint8Array): string | undefined {
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) return 'utf-32';
  if ((a === 0xff && b === 0xfe) || b === 0) return 'utf-16le';
  return (a === 0xfe && b === 0xff) || a === 0 ? 'utf-16be' : undefined;
}

function declaredEncoding(bytes: Buffer): string | undefined {
  const name = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)/.exec(bytes.toString('latin1', 0, DECLARATION))?.[1];
  // A declaration that could be read as single bytes is not in UTF-16, whatever it says.
  return name && /^(utf-?16|unicode)/i.test(name) ? undefined : name;
}

/** A workbook is a zip archive, or in the old format a compound file. */
function refuseWorkbook(bytes: Buffer, format: string): void {
  const kind = { '504b0304': 'an xlsx workbook, or another zip archive', d0cf11e0: 'an xls workbook' }[
    bytes.toString('hex', 0, 4)
  ];
  if (!kind) return;
  throw syntaxError(
    format,
    `this is ${kind}. Save its sheet as "CSV UTF-8" in the spreadsheet, and read that as CSV.`,
    START,
  );
}

/** The decoder for a file that begins with these bytes. */
function decoderFor(start: Buffer, format: string, fallback = 'utf-8'): TextDecoder {
  refuseWorkbook(start, format);
  const encoding = markedEncoding(start) ?? declaredEncoding(start) ?? fallback;
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  } catch {
    throw syntaxError(format, `the encoding ${JSON.stringify(encoding)} is not supported. Save it as UTF-8.`, START);
  }
}

/** Decodes a file piece by piece, and counts its lines so that a fault can name one. */
class Decoding {
  #decoder: TextDecoder | undefined;
  /** It is given the same bytes, and shows where they do not fit. */
  #lenient: TextDecoder | undefined;
  #lines = 0;
  /** The line that has not ended yet. */
  #last = '';

  constructor(
    readonly format: string,
    readonly encoding: string | undefined,
  ) {}

  /** The text of the next bytes. */
  read(bytes: Buffer, isLast: boolean): string {
    this.#decoder ??= decoderFor(bytes, this.format, this.encoding);
    this.#lenient ??= new TextDecoder(this.#decoder.encoding);
    const textFrom = (decoder: TextDecoder): string => {
      if (isLast && decoder.encoding === 'utf-8') return decoder.decode(bytes);
      // Unless it streams, Node 20 reads windows-1252 as Latin-1, and loses the euro sign and curly quotes.
      return decoder.decode(bytes, { stream: true }) + (isLast ? decoder.decode() : '');
    };
    try {
      const text = textFrom(this.#decoder);
      if (!isLast) this.#count(textFrom(this.#lenient));
      return text;
    } catch {
      const text = this.#last + textFrom(this.#lenient);
      const { line, column } = positionAt(text, text.indexOf('\ufffd'));
      const fix = "Save it as UTF-8, or name its encoding, as in { encoding: 'windows-1252' }.";
      throw syntaxError(this.format, `the bytes are not ${this.#decoder.encoding}. ${fix}`, {
        line: this.#lines + line,
        column,
      });
    }
  }

  #count(next: string): void {
    const text = this.#last + next;
    const end = text.endsWith('\r') ? text.length - 1 : text.length;
    const { line, column } = positionAt(text, end);
    this.#lines += line - 1;
    this.#last = text.slice(Math.max(end - column + 1, end - CHUNK));
  }
}

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
const withoutMark = (text: string): string => (text.startsWith('\ufeff') ? text.slice(1) : text);

/** A whole document as text or bytes, within `maxBytes`. `hint` is for one who gives an object of another kind. */
export function checkedSource(
  source: unknown,
  format: string,
  options: DocumentListOptions,
  hint: string,
): string | Buffer {
  const given = types.isAnyArrayBuffer(source) ? new Uint8Array(source) : source;
  if (typeof given !== 'string' && !isBytes(given)) {
    const fix = typeof source === 'object' && source !== null ? hint : '';
    throw new UsageError(`${format} must be given as text or bytes, not ${describeValue(source)}.${fix}`);
  }
  const [size, maxBytes] = [Buffer.byteLength(given), limitOf(options, 'maxBytes')];
  if (size > maxBytes) throw new LimitError(`The document has ${size} bytes, and the limit (maxBytes) is ${maxBytes}.`);
  return typeof given === 'string' ? given : asBuffer(given);
}

/** A document's text, without a byte-order mark. */
export function decodeText(source: unknown, format: 'JSON' | 'XML', options: DocumentListOptions): string {
  const given = checkedSource(source, format, options, ' For parsed data, use fromObject.');
  return withoutMark(typeof given === 'string' ? given : new Decoding(format, options.encoding).read(given, true));
}

/** The text or the bytes of a source, in pieces of a bounded size. */
async function* piecesOf(source: unknown, format: string): AsyncGenerator<string | Buffer> {
  const isStream = typeof source === 'object' && source !== null && Symbol.asyncIterator in source;
  for await (const each of isStream ? (source as AsyncIterable<unknown>) : [source]) {
    const chunk = checkedSource(each, format, { maxBytes: Infinity }, ' A stream of either will do too.');
    for (let at = 0; at < chunk.length; at += CHUNK) {
      yield typeof chunk === 'string' ? chunk.slice(at, at + CHUNK) : chunk.subarray(at, at + CHUNK);
    }
  }
}

async function* textsOf(source: unknown, format: string, encoding: string | undefined): AsyncGenerator<string> {
  const decoding = new Decoding(format, encoding);
  let start: Buffer | null = Buffer.alloc(0);
  for await (const piece of piecesOf(source, format)) {
    if (typeof piece === 'string') yield piece;
    else if (!start) yield decoding.read(piece, false);
    else {
      start = Buffer.concat([start, piece]);
      if (start.length < DECLARATION) continue;
      yield decoding.read(start, false);
      start = null;
    }
  }
  if (start?.length !== 0) yield decoding.read(start ?? Buffer.alloc(0), true);
}

/** As `decodeText`, piece by piece and with no limit, for text, bytes or a stream. No piece ends inside a character. */
export async function* decodeChunks(
  source: unknown,
  format: string,
  { encoding }: { readonly encoding?: string },
): AsyncGenerator<string> {
  let [half, isFirst] = ['', true];
  for await (const piece of textsOf(source, format, encoding)) {
    const text = half + (isFirst ? withoutMark(piece) : piece);
    isFirst &&= piece === '';
    half = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    const whole = text.slice(0, text.length - half.length);
    if (!TYPES.string.accepts(whole)) throw halfCharacter(format);
    if (whole !== '') yield whole;
  }
  if (half) throw halfCharacter(format);
}

function halfCharacter(format: string): UsageError {
  return new UsageError(`The ${format} text has half a surrogate pair, which is no character.`);
}
