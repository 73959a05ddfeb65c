import type { Problem } from '../errors.js';
import type { OperationOptions } from '../session/operation.js';

/** The text of a document, or the bytes of its file. */
export type DocumentSource = string | Uint8Array | ArrayBuffer;

/** What selects class-transformer's rules. */
export interface ViewOptions {
  /** The groups of `@Expose` and `@Transform` that apply. */
  readonly groups?: readonly string[];
}

/** The options of `listFromJson` and `listFromXml`. */
export interface DocumentListOptions extends OperationOptions, ViewOptions {
  /** Make a new object with the given id where none is stored, instead of throwing `NotFoundError`. */
  readonly createMissing?: boolean;
  /** Refuse keys that are unknown or outside the scenario, instead of ignoring them. */
  readonly strict?: boolean;
  /** Called with the dotted path and the value of each such key. */
  readonly onUnknown?: (path: string, value: unknown) => void;
  /** The encoding of bytes that do not state their own, such as `'windows-1252'`. The default is UTF-8. */
  readonly encoding?: string;
  /** The largest document, in bytes. The default is 256 MB. */
  readonly maxBytes?: number;
  /** The deepest nesting. The default is 500 levels. */
  readonly maxDepth?: number;
}

/** The options of `fromObject`, `fromJson` and `fromXml`. */
export interface DocumentOptions<T = object> extends DocumentListOptions {
  /** Merge the document into this object. If the document fails, the object is left as it was. */
  readonly into?: T;
}

/** A CSV file: its text, its bytes, or a stream of either. */
export type CsvSource = DocumentSource | AsyncIterable<string | Uint8Array>;

/** A row of a CSV file that cannot be read. */
export interface BadRow {
  /** The line at which it begins, counted from 1. */
  readonly line: number;
  readonly problems: readonly Problem[];
}

/** The options of `rowsFromCsv`. */
export interface CsvRowOptions
  extends Pick<DocumentListOptions, 'groups' | 'strict' | 'onUnknown' | 'encoding' | 'maxDepth'> {
  /** The dotted path for a header that is not one itself, or `null` to ignore its column. */
  readonly columns?: Readonly<Record<string, string | null>>;
  /** Texts that mean an empty cell, such as `'NULL'`. */
  readonly nulls?: readonly string[];
  /** The default is that of a `sep=` line, or else the header's: a comma, a semicolon, a tab or `|`. */
  readonly delimiter?: string;
  /** The decimal mark of numbers, which may then have marks for thousands too. */
  readonly decimal?: ',' | '.';
  /** The order in dates such as `03/04/2020`. */
  readonly dates?: 'day-first' | 'month-first';
  /** The time zone of times that state none, such as `'Europe/Oslo'`. */
  readonly zone?: string;
  /** The line of the header. By default it is looked for in the first 50. */
  readonly headerLine?: number;
  /** Skips each row that cannot be read and reports it here, instead of refusing the file. */
  readonly onBadRow?: (row: BadRow) => unknown;
}

/** The options of `listFromCsv`. */
export interface CsvOptions extends DocumentListOptions, CsvRowOptions {}

/** The options of `toJSON`. */
export interface SerialiseOptions extends ViewOptions {
  /** The deepest nesting. The default is 500 levels. */
  readonly maxDepth?: number;
}

/** The options of `toXml`. */
export interface XmlOptions extends SerialiseOptions {
  /** Spaces for each level, or 0 for one line. The default is 2. */
  readonly indent?: number;
}
