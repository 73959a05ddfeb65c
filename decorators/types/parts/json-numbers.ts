import { sameValue } from '../../realms.js';
import { type Data, parsedJson } from './data.js';
import { fitsNumber } from './exact-numbers.js';
import { Refusal } from './refusal.js';
import { anyRounded, exactTexts, TEXT_OR_NUMBER, wasRounded } from './rounded-numbers.js';

/** Text without this has no number that JavaScript would write in another way. */
const MAY_DIFFER = /[\d.]{16}|\d[eE]|\.\d*0(?!\d)|\.0{6}|-0/;

/** Whether JSON text has a number that JavaScript would round. */
export function hasLongNumber(text: string): boolean {
  if (!MAY_DIFFER.test(text) || parsedJson(text) === undefined) return false;
  return (text.match(TEXT_OR_NUMBER) ?? []).some((each) => !each.startsWith('"') && !fitsNumber(each));
}

const isHolder = (value: unknown): value is Data => typeof value === 'object' && value !== null;
const memberOf = (holder: unknown, key: string): unknown =>
  isHolder(holder) && Object.hasOwn(holder, key) ? holder[key] : undefined;

/** Each number in plain data, as often as it is there. */
function numbersIn(data: unknown): number[] {
  const found = [data];
  for (const each of found) if (isHolder(each)) for (const member of Object.values(each)) found.push(member);
  return found.filter((each) => typeof each === 'number');
}

/** Stored JSON, and how its numbers are spelt. */
class StoredJson {
  readonly data: unknown;
  /** The same data with each number as its text. */
  readonly spelt: unknown;
  /** The spellings of each number that JavaScript has rounded, and of those that it now looks like. */
  readonly #rounded = new Map<number, Set<string>>();

  constructor(text: string) {
    const spellings: string[] = [];
    this.data = JSON.parse(text);
    this.spelt = JSON.parse(
      text.replace(TEXT_OR_NUMBER, (each) => (each.startsWith('"') || !spellings.push(each) ? each : `"${each}"`)),
    );
    for (const each of spellings) if (!fitsNumber(each)) this.#rounded.set(Number(each), new Set());
    for (const each of spellings) this.#rounded.get(Number(each))?.add(each);
  }

  /** Whether data holds a number that may stand for any of several stored ones. */
  hasLookAlike(data: unknown): boolean {
    return this.#rounded.size > 0 && numbersIn(data).some((each) => (this.#rounded.get(each)?.size ?? 0) > 1);
  }

  /** The text of a number whose place does not tell which stored one it is. `isAdded`: it is there more often now. */
  spellingOf(value: number, isAdded: () => boolean): string {
    const spellings = this.#rounded.get(value);
    // A new 0.1 is meant as that, but nobody comes upon a rounded id by chance.
    if (!spellings || (Math.abs(value) <= Number.MAX_SAFE_INTEGER && isAdded())) return JSON.stringify(value);
    if (spellings.size === 1) return [...spellings][0];
    throw new Refusal(
      'holds long numbers that JavaScript cannot tell apart, and after this change one could be stored in place of ' +
        "another. Leave them in their places and change one member at a time, or declare it as 'string'",
    );
  }
}

/** Whether the members of a list or an object that hold look-alikes can be told by their places. */
function keepsPlaces(stored: StoredJson, now: Data, before: Data): boolean {
  const keys = Object.keys(before).filter((key) => stored.hasLookAlike(before[key]));
  if (Array.isArray(now) && keys.length > 0 && now.length < (before.length as number)) return false;
  // Two that differ may have been exchanged.
  return keys.filter((key) => !sameValue(memberOf(now, key), before[key])).length <= 1;
}

function counted(numbers: readonly number[]): Map<number, number> {
  const counts = new Map<number, number>();
  for (const each of numbers) counts.set(each, (counts.get(each) ?? 0) + 1);
  return counts;
}

function refuseRounded(): never {
  throw new Refusal(
    'holds a long number that was rounded when it was read from another object. Assign the whole value of that ' +
      "object's field, or declare both as 'string'",
  );
}

function writeOver(values: readonly unknown[], raws: readonly unknown[]): string[] {
  if (!raws.some((raw) => typeof raw === 'string' && MAY_DIFFER.test(raw))) {
    const texts = values.map((value) => JSON.stringify(value));
    const mayBeRounded = anyRounded() && texts.some((text) => /\d{16}|e\+/.test(text));
    return mayBeRounded && numbersIn(values).some(wasRounded) ? refuseRounded() : texts;
  }
  const texts = raws.map((raw) => (typeof raw === 'string' && parsedJson(raw) !== undefined ? raw : 'null'));
  const stored = new StoredJson(`[${texts}]`);
  const [countsNow, countsBefore] = [values, stored.data].map((data) => counted(numbersIn(data)));
  const write = (value: unknown, before: unknown, spelt: unknown): string => {
    if (typeof value === 'number') {
      if (Object.is(value, before)) return spelt as string;
      if (!countsBefore.has(value) && wasRounded(value)) refuseRounded();
      return stored.spellingOf(value, () => countsNow.get(value)! > countsBefore.get(value)!);
    }
    if (!isHolder(value)) return JSON.stringify(value);
    const members = writeMembers(value, before, spelt);
    if (Array.isArray(value)) return `[${members.map(([, text]) => text)}]`;
    return `{${members.map(([key, text]) => `${JSON.stringify(key)}:${text}`)}}`;
  };
  const writeMembers = (holder: Data, before: unknown, spelt: unknown): [key: string, text: string][] => {
    const places = isHolder(before) && keepsPlaces(stored, holder, before) ? before : undefined;
    return Object.entries(holder)
      .filter(([, member]) => member !== undefined)
      .map(([key, member]) => [key, write(member, memberOf(places, key), memberOf(spelt, key))]);
  };
  return writeMembers(values as unknown as Data, stored.data, stored.spelt).map(([, text]) => text);
}

/**
 * The JSON texts of values that replace stored texts, if there are any. A number that was read from those is spelt as
 * it was there, so that an edit does not round what another program wrote. It is known by its place, or else by its
 * value. A value that was read whole, from whichever object, goes by its own text.
 */
export function jsonOver(values: readonly unknown[], raws: readonly unknown[]): string[] {
  if (!values.every((value) => exactTexts.has(value as Data))) return writeOver(values, raws);
  return (values as Data[]).map((value) => {
    const [text] = writeOver([value], [exactTexts.get(value)]);
    exactTexts.set(value, text);
    return text;
  });
}
