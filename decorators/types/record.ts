/** A stored value as its own type suggests. */
export type DecodeUntyped = (raw: unknown) => unknown;

/**
 * All that Holon knows of one property type. A value has three forms: the application's (`Value`), the driver's
 * (`raw`), and a document's.
 */
export interface TypeRecord<Value = unknown> {
  /** Whether a value that is not empty is of this type. */
  accepts(value: unknown): boolean;
  /** What it accepts, to follow "must be". */
  readonly wanted: string;
  /** Whether Neo4j can store a list of them. */
  readonly listable: boolean;
  /** Why a list of accepted values cannot be stored, or `null`. */
  listProblem(values: readonly Value[]): string | null;
  /** The classes in decorator metadata that stand for this type. */
  readonly reflected: readonly unknown[];
  /** Whether a value that has no declared type is meant as one of these. It need not be a sound one. */
  claims(value: unknown): boolean;
  /** A copy that later changes to the original do not reach. */
  copy(value: Value): Value;

  /** An accepted value in the driver's form, which shares no memory with it. */
  encode(value: Value): unknown;
  /** A list in the driver's form, where that is not each member's own. */
  readonly encodeList: ((values: readonly Value[]) => unknown[]) | null;
  /**
   * Encodes values that replace stored ones or none, where those may hold more than reading them gave. A single value
   * is a list of one. It throws a `Refusal` if something would be lost.
   */
  readonly encodeOver: ((values: readonly Value[], stored: readonly unknown[]) => unknown[]) | null;
  /** The value for a stored one, or `undefined` to have that read by its own type. It shares no memory with `raw`. */
  decode(raw: unknown): unknown;
  /** Whether one of the driver's objects is of this very type, and is read as it where no type is declared. */
  isStored(raw: unknown): boolean;
  /** Neo4j's names for the stored types that it reads without loss. */
  readonly storedAs: readonly string[];
  /** Those of them for which introspection chooses this type. */
  readonly chosenFor: readonly string[];
  /** What `index: true` makes. */
  readonly index: 'range' | 'point';

  /** One stored value has several spellings, as `PT90M` and `PT1H30M`, so values are compared as they are stored. */
  readonly respelt: boolean;
  /** The JavaScript type of its values, if they are numbers. */
  readonly numeric: 'number' | 'bigint' | null;
  readonly mayBeNaN: boolean;
  /** How Cypher orders its values: as they are, by their length in seconds, or not at all. */
  readonly order: 'value' | 'seconds' | null;
  /** An accepted value as a number, text or boolean that has the same order. */
  magnitude(value: Value): unknown;

  /** The value for what a document gives. It throws a `Refusal`, or returns something that `accepts` refuses. */
  fromDocument(given: unknown): unknown;
  /** An accepted value as JSON holds it without loss. */
  toDocument(value: Value): unknown;
  /** What a document's text means: all of it counts, space round it does not, or empty text is `null` as well. */
  readonly text: 'exact' | 'trimmed' | 'trimmedOrNull';
  /** What XML and the studio's forms hold: text, an object of named parts, or JSON text. */
  readonly written: 'text' | 'parts' | 'json';
  readonly jsonSchema: Readonly<Record<string, unknown>>;
  /** The name of its type in an XML Schema. */
  readonly xsd: string;

  /** The type of a generated field, and whether that is imported from Holon. */
  readonly typeScript: { readonly name: string; readonly imported?: boolean };
  /** The value for a `default` in the schema file. What does not fit is passed on, for `accepts` to refuse. */
  fromDefinition(given: unknown): unknown;
  /**
   * For a migration: the value that holds exactly what a stored value of another type does, or else something that
   * `accepts` refuses. Integers come as bigints, and JSON comes parsed.
   */
  fromOtherType(stored: unknown, decodeUntyped: DecodeUntyped): unknown;
  /** What an empty box of a form shows. */
  readonly example: string | null;
}

type Stated = 'accepts' | 'wanted' | 'storedAs' | 'fromDocument' | 'jsonSchema' | 'xsd' | 'typeScript';

const unchanged = <T>(value: T): T => value;

/** What holds unless a type says otherwise: its values are primitives, and the same in all three forms. */
const USUAL: Omit<TypeRecord, Stated> & Record<Stated, null> = {
  // Every record gets its members in this order, so that reading one stays fast.
  accepts: null,
  wanted: null,
  listable: true,
  listProblem: () => null,
  reflected: [],
  claims: () => false,
  copy: unchanged,
  encode: unchanged,
  encodeList: null,
  encodeOver: null,
  decode: () => undefined,
  isStored: () => false,
  storedAs: null,
  chosenFor: [],
  index: 'range',
  respelt: false,
  numeric: null,
  mayBeNaN: false,
  order: 'value',
  magnitude: unchanged,
  fromDocument: null,
  toDocument: unchanged,
  text: 'trimmedOrNull',
  written: 'text',
  jsonSchema: null,
  xsd: null,
  typeScript: null,
  fromDefinition: unchanged,
  fromOtherType: unchanged,
  example: null,
};

/** Makes the record of a type from what sets it apart. */
export function defineType<Value>(own: Pick<TypeRecord<Value>, Stated> & Partial<TypeRecord<Value>>): TypeRecord {
  return Object.assign({}, USUAL, own) as TypeRecord;
}
