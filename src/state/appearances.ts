import type { Stateful } from './stateful.js';

/**
 * One appearance of a member in a list with edge properties. It moves with the member, which tells two
 * appearances of one object apart.
 */
export interface Appearance {
  readonly member: Stateful;
  /** The edge objects that it has been given, the latest last. One array may be the list of several objects. */
  readonly edges: Stateful[];
}

interface Tracked {
  /** By index, as the list was when it was last looked at. */
  appearances: readonly Appearance[];
  /** Those that have left the list, by member. A member that comes back takes the last one. */
  readonly left: Map<Stateful, Appearance[]>;
}

type List = readonly Stateful[];
type Guess = readonly (Appearance | undefined)[];
type Method = (this: unknown, ...args: unknown[]) => unknown;

const tracked = new WeakMap<List, Tracked>();

/** Adds to the list that a map has for a key. */
export function addTo<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}

/** Keeps each guess that fits. Any other member takes an appearance that has lost its index, or a new one. */
function settle(list: List, guess: Guess, before: readonly Appearance[], left: Tracked['left']): Appearance[] {
  const used = new Set<Appearance>();
  const kept = Array.from(list, (member, at) => {
    const each = guess[at];
    if (!each || each.member !== member || used.has(each)) return undefined;
    used.add(each);
    return each;
  });
  const leaving = before.filter((each) => !used.has(each)).reverse();
  // After a read, a new appearance has the edge of an old one, which must not come back and claim it.
  const inUse = new Set(leaving.length > 0 ? kept.map((each) => each?.edges.at(-1)) : []);
  for (const each of leaving)
    if (each.edges.length === 0 || !inUse.has(each.edges.at(-1))) addTo(left, each.member, each);
  const comeBack = (member: Stateful): Appearance | undefined => {
    let each = left.get(member)?.pop();
    while (each && used.has(each)) each = left.get(member)!.pop();
    if (each) used.add(each);
    return each;
  };
  return kept.map((each, at) => each ?? comeBack(list[at]) ?? { member: list[at], edges: [] });
}

/** Catches up with what no method has reported: assignments to an index or to `length`, and `push`. */
function catchUp(list: List, record: Tracked): readonly Appearance[] {
  const { appearances: before, left } = record;
  const shorter = Math.min(list.length, before.length);
  let start = 0;
  while (start < shorter && list[start] === before[start].member) start++;
  if (start === list.length && start === before.length) return before;
  if (start === before.length) {
    const added = list.length - start;
    record.appearances = before.concat(settle(Array.prototype.slice.call(list, -added), [], [], left));
    return record.appearances;
  }
  // A function such as lodash's `pullAt` moves the members without calling the list's own methods.
  const moved = before.length - list.length;
  const fromEnd = Array.from(list, (_, at) => before[at < start ? at : at + moved]);
  const isShifted = moved > 0 && fromEnd.every((each, at) => each.member === list[at]);
  record.appearances = settle(list, isShifted ? fromEnd : before, before, left);
  return record.appearances;
}

/** The appearances of a list's members, or `undefined` if it is not tracked. */
export function appearancesIn(list: List): readonly Appearance[] | undefined {
  const record = tracked.get(list);
  return record && catchUp(list, record);
}

/** The appearances for a list that takes the place of another: an object's nth appearance continues its nth. */
export function continuing(list: List, before: readonly Appearance[]): readonly Appearance[] {
  return appearancesIn(list) ?? settle(list, [], before, new Map());
}

/** Tracks a list from now on, or tells a tracked one what it now holds. It stays a plain array to all but its methods. */
export function track(list: List, appearances: Guess): void {
  const record = tracked.get(list);
  if (record) {
    record.appearances = settle(list, appearances, record.appearances, record.left);
    return;
  }
  const left = new Map();
  tracked.set(list, { appearances: settle(list, appearances, [], left), left });
  if (Object.isExtensible(list)) Object.defineProperties(list, METHODS);
}

const native = Array.prototype as unknown as Record<string, Method>;

/** A method that does to the appearances what it does to the members. A list that it returns is tracked too. */
function mirrored(name: string, inPlace: boolean, argumentsFor = (args: unknown[]) => args): Method {
  return function (...args) {
    const list = this as List;
    const appearances = appearancesIn(list)?.slice();
    const mirror = appearances && argumentsFor(args);
    const result = native[name].apply(list, args);
    if (!mirror) return result;
    const returned = native[name].apply(appearances, mirror);
    if (inPlace) track(list, appearances);
    if (result !== list && Array.isArray(result) && Array.isArray(returned)) track(result, returned);
    return result;
  };
}

/** The arguments from this index on are members, which have no appearance yet. */
const newMembers = (from: number) => (args: unknown[]) => args.map((each, at) => (at < from ? each : undefined));

function sorting(name: 'sort' | 'toSorted'): Method {
  return function (compare) {
    const list = this as Stateful[];
    const before = appearancesIn(list);
    const result = native[name].call(list, compare) as List;
    // A comparison sees only the member, so a stable sort leaves the appearances of one object in their order.
    if (before) track(result, settle(result, [], before, new Map()));
    return result;
  };
}

function filter(this: unknown, test: unknown, self: unknown): unknown {
  const before = appearancesIn(this as List);
  if (!before || typeof test !== 'function') return native.filter.call(this, test, self);
  const kept: Appearance[] = [];
  const passes = (member: unknown, at: number, list: unknown) =>
    test.call(self, member, at, list) && kept.push(before[at]);
  const result = native.filter.call(this, passes) as List;
  track(result, kept);
  return result;
}

const joined = (args: unknown[]): unknown[] =>
  args.map((each) => (Array.isArray(each) ? (appearancesIn(each) ?? new Array(each.length)) : undefined));

/** Own properties that are not enumerable: a proxy could not be cloned, and a subclass would not equal an array. */
export function asOwnMethods(methods: Record<string, Method>): PropertyDescriptorMap {
  const entries = Object.entries(methods);
  return Object.fromEntries(entries.map(([name, value]) => [name, { value, writable: true, configurable: true }]));
}

const METHODS = asOwnMethods({
  pop: mirrored('pop', true),
  shift: mirrored('shift', true),
  unshift: mirrored('unshift', true, newMembers(0)),
  splice: mirrored('splice', true, newMembers(2)),
  reverse: mirrored('reverse', true),
  copyWithin: mirrored('copyWithin', true),
  sort: sorting('sort'),
  slice: mirrored('slice', false),
  concat: mirrored('concat', false, joined),
  with: mirrored('with', false, newMembers(1)),
  toSpliced: mirrored('toSpliced', false, newMembers(2)),
  toReversed: mirrored('toReversed', false),
  toSorted: sorting('toSorted'),
  filter,
});
