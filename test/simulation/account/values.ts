/** A stored value: its Cypher type, a colon, and its text. Two values are the same exactly if they are `===`. */
export type Value = string | null;
export type Values = Record<string, Value>;

export const text = (value: string): Value => `STRING:${value}`;
export const integer = (value: number): Value => `INTEGER:${value}`;
export const float = (value: string): Value => `FLOAT:${value}`;
export const boolean = (value: boolean): Value => `BOOLEAN:${value}`;
export const instant = (value: string): Value => `ZONED DATETIME:${value}`;
export const localTime = (value: string): Value => `LOCAL DATETIME:${value}`;
export const clock = (value: string): Value => `LOCAL TIME:${value}`;
export const place = (longitude: number, latitude: number): Value => `POINT:${longitude},${latitude}`;
export const vector = (...parts: number[]): Value => `VECTOR:${parts}`;
/** A node's extra labels. */
export const labels = (...names: string[]): Value => `LABELS:${names.toSorted()}`;
/** An Integer that a converter turns into `Money`. */
export const cents = (value: number): Value => `CENTS:${value}`;

/** An application's own type, which can be changed in place. */
export class Money {
  constructor(public cents: number) {}
}

interface Point {
  longitude: number;
  latitude: number;
}

/** What an object holds for a field that its actor may not read. It shows as `null`. */
export const WITHHELD = 'WITHHELD:';
/** What an object holds for a lazy property that is not loaded. */
export const UNLOADED = 'UNLOADED:';

/** Whether an object has read what is stored in a field. */
export const isKnown = (value: Value | undefined): boolean => value !== WITHHELD && value !== UNLOADED;

export const typeOf = (value: string): string => value.slice(0, value.indexOf(':'));
export const textOf = (value: string): string => value.slice(value.indexOf(':') + 1);

/** The value that a program sees. */
export function inMemory(value: Value | undefined): string | number | boolean | object | null {
  if (!value || !isKnown(value)) return null;
  const [type, body] = [typeOf(value), textOf(value)];
  const parts = body.split(',').filter(Boolean);
  if (type === 'LABELS') return parts;
  if (type === 'VECTOR') return parts.map(Number);
  if (type === 'POINT') return { longitude: Number(parts[0]), latitude: Number(parts[1]) };
  if (type === 'CENTS') return new Money(Number(body));
  if (type === 'INTEGER' || type === 'FLOAT') return Number(body);
  if (type === 'BOOLEAN') return body === 'true';
  if (type === 'ZONED DATETIME') return new Date(body.replace(/\[.*/, ''));
  return type === 'LOCAL DATETIME' ? new Date(`${body}Z`) : body;
}

/** What is stored for a value that a program gives. */
export function stored(value: unknown): Value {
  if (value === null || value === undefined) return null;
  if (value instanceof Date) return instant(value.toISOString().replace('.000', ''));
  if (typeof value === 'number') return Number.isInteger(value) ? integer(value) : float(String(value));
  if (typeof value === 'boolean') return boolean(value);
  return text(typeof value === 'string' ? value : JSON.stringify(value));
}

/** Whether a program cannot tell the two apart, as with one instant in two zones. */
export const looksSame = (a: Value | undefined, b: Value | undefined): boolean =>
  stored(inMemory(a)) === stored(inMemory(b));

/** Below, at or above zero; `null` if one is empty or their types differ. */
export function compare(left: Value, right: Value): number | null {
  const [a, b] = [inMemory(left), inMemory(right)];
  if (a === null || b === null || typeof a !== typeof b) return null;
  if (typeof a === 'string') return Buffer.compare(Buffer.from(a), Buffer.from(b as string));
  return a instanceof Money ? a.cents - (b as Money).cents : Number(a) - Number(b);
}

/** Metres along the sphere that Neo4j takes for the earth. */
export function distance(from: Value, to: Value): number {
  const [a, b] = [inMemory(from), inMemory(to)] as Point[];
  const radians = (degrees: number) => (degrees * Math.PI) / 180;
  const half = (degrees: number) => Math.sin(radians(degrees) / 2) ** 2;
  const narrowing = Math.cos(radians(a.latitude)) * Math.cos(radians(b.latitude));
  return (
    2 * 6_378_140 * Math.asin(Math.sqrt(half(a.latitude - b.latitude) + narrowing * half(a.longitude - b.longitude)))
  );
}

/** The value as a program would write it. */
export function literal(value: Value): string {
  const plain = inMemory(value);
  if (plain instanceof Money) return `new Money(${plain.cents})`;
  return plain instanceof Date ? `new Date('${plain.toISOString()}')` : JSON.stringify(plain);
}

/** The value as Cypher would write it. */
export function cypherLiteral(value: Value): string {
  if (value === null) return 'null';
  const [type, body] = [typeOf(value), textOf(value)];
  if (type.endsWith('DATETIME')) return `${type === 'LOCAL DATETIME' ? 'local' : ''}datetime('${body}')`;
  if (['POINT', 'VECTOR', 'LABELS'].includes(type)) return `${type.toLowerCase()}(${body})`;
  return type === 'STRING' ? `'${body}'` : body;
}

export function printValues(values: Values, print = literal): string {
  const pairs = Object.entries(values).map(([name, value]) => `${name}: ${print(value)}`);
  return pairs.length > 0 ? `{ ${pairs.join(', ')} }` : '{}';
}

/** The names whose values differ. */
export const differing = (a: Values, b: Values): string[] =>
  Object.keys({ ...a, ...b }).filter((name) => (a[name] ?? null) !== (b[name] ?? null));

export const isLabels = (value: Value | undefined): boolean => value?.startsWith('LABELS:') === true;

/** The labels among `these` that `those` lack. */
export const labelsBeyond = (these: Value, those: Value): string[] =>
  (inMemory(these) as string[]).filter((label) => !(inMemory(those) as string[]).includes(label));

/** A change of labels adds and removes only the ones that it names. */
export function relabelled(now: Value, read: Value, wanted: Value): Value {
  const kept = labelsBeyond(now, labels(...labelsBeyond(read, wanted)));
  return labels(...new Set([...kept, ...labelsBeyond(wanted, read)]));
}
