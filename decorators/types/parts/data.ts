/** A JSON number whose text says more than a JavaScript number would keep. */
export class NumberText {
  constructor(readonly text: string) {}
}

/** An object of a document. */
export type Data = Record<string, unknown>;

/** Whether a value is an object of keys, and not a list or a value such as a `Date`. */
export function isData(value: unknown): value is Data {
  return Object.prototype.toString.call(value) === '[object Object]' && !(value instanceof NumberText);
}

/** Adds a key as data, even `__proto__`. */
export function put(data: Data, key: string, value: unknown): void {
  if (key !== '__proto__') data[key] = value;
  else Object.defineProperty(data, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Whether number text is an integer that would be rounded as a JavaScript number. */
export function wouldRound(text: string): boolean {
  if (!/^[+-]?\d{16,309}$/.test(text)) return false;
  const [value, exact] = [Number(text), BigInt(text)];
  return !Number.isFinite(value) || (BigInt(value) !== exact && String(value) !== String(exact));
}

/** Parsed data as application code expects it: numbers are numbers, or bigints where they would be rounded. */
export function withPlainNumbers(value: unknown): unknown {
  if (typeof value !== 'object') return value;
  const top = { value };
  const holders = new Set<object>([top]);
  for (const holder of holders) {
    for (const [key, member] of Object.entries(holder)) {
      if (member instanceof NumberText) {
        put(holder as Data, key, wouldRound(member.text) ? BigInt(member.text) : Number(member.text));
      } else if (Array.isArray(member) || isData(member)) holders.add(member);
    }
  }
  return top.value;
}

/** The value of JSON text, or `undefined` if it is not JSON. */
export function parsedJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
