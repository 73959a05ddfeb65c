import { familyOf, memoised } from '../../decorators/hierarchy.js';
import type { ModelSchema, PropertySchema } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { encodeValue } from '../encode.js';

/** Properties, each with a value that it accepts. */
export type Values = readonly (readonly [PropertySchema, unknown])[];

/** A change to the properties of `n`, as parts of a statement. Names and values are in `$rows`, never in the text. */
export interface Change {
  readonly rows: object;
  /** Conditions under which the statement does just what a push would. Where one fails, a push has to decide. */
  readonly plain: readonly string[];
  /** A list of `[key, value]` for the properties that get another value. */
  readonly pairs: string;
  /** That list is never empty. */
  readonly certain?: boolean;
  /** Whether `$rows.stamps` names properties that get the time of the change. */
  readonly stamped: boolean;
}

/** A property that `timestamps()` keeps for the objects of a model. */
export interface Stamp {
  readonly model: ModelSchema;
  readonly property: PropertySchema;
}

const MAX_SAFE = Number.MAX_SAFE_INTEGER;
const MAX_INTEGER = 2n ** 63n - 1n;
const STORED = 'n[row[0]]';

const requiredIn = memoised((model: ModelSchema) => [
  ...new Set(
    familyOf(model).flatMap(({ properties }) => properties.filter(({ required, labels }) => required && !labels)),
  ),
]);

/** Adds what every change has: a push refuses an object that lacks a required value, and sets its update time. */
function completed(model: ModelSchema, values: Values, stamps: readonly Stamp[], own: Omit<Change, 'stamped'>): Change {
  const required = requiredIn(model)
    .filter((property) => !values.some(([given]) => given === property))
    .map(({ storedName, model: { label } }) => [storedName, label]);
  const complete = `none(row IN $rows.required WHERE ${STORED} IS NULL AND row[1] IN labels(n))`;
  const now = stamps.length > 0 ? encodeValue(stamps[0].property, new Date()) : null;
  return {
    ...own,
    rows: { ...own.rows, required, stamps: stamps.map((each) => [each.property.storedName, each.model.label, now]) },
    plain: requiredIn(model).length > 0 ? [...own.plain, complete] : own.plain,
    stamped: stamps.length > 0,
  };
}

const differs = (same: string): string => `NOT coalesce(${same}, ${STORED} IS NULL AND row[1] IS NULL)`;
const INSTANTS = `coalesce(row[2], true) AND ${STORED} IS :: ZONED DATETIME AND row[1] IS :: ZONED DATETIME NOT NULL`;

/** For a `row` of `[key, value]`: what `n` stores under the key is of a type that Cypher compares as a push would. */
export const COMPARABLE = `(valueType(${STORED}) = valueType(row[1]) OR row[1] IS NULL OR ${STORED} IS :: INTEGER | FLOAT | LIST<ANY>)`;

/** For such a `row`: `n` stores another value. One instant is the same in every zone, unless a third item is false. */
export const DIFFERS = differs(
  `CASE WHEN ${INSTANTS} THEN ${STORED}.epochMillis = row[1].epochMillis ELSE ${STORED} = row[1] END`,
);

/** Sets properties. One that another program stored under another type may read as the new value, so a push decides. */
export function setting(model: ModelSchema, values: Values, stamps: readonly Stamp[]): Change {
  // Each expression adds to the time that Neo4j takes to plan, so instants are looked for only where there are any.
  const hasInstants = values.some(([{ type }]) => type === 'datetime');
  return completed(model, values, stamps, {
    rows: { set: values.map(([each, value]) => [each.storedName, encodeValue(each, value), each.type === 'datetime']) },
    plain: [`all(row IN $rows.set WHERE ${COMPARABLE})`],
    pairs: `[row IN $rows.set WHERE ${hasInstants ? DIFFERS : differs(`${STORED} = row[1]`)}]`,
  });
}

/** A change to a relation of `n`, which sets no property but its update times. */
export const touching = (model: ModelSchema, stamps: readonly Stamp[]): Change =>
  completed(model, [], stamps, { rows: {}, plain: [], pairs: '[]' });

/** `[key, amount, least stored value, greatest stored value, whether a whole sum is stored as an Integer]` */
function amountRow([property, amount]: Values[number]): unknown[] {
  const { storedName, type } = property;
  const { accepts, encode, numeric } = TYPES[type];
  if (numeric === 'number' && accepts(0.5)) return [storedName, amount, -MAX_SAFE, MAX_SAFE, encode(0) !== 0];
  const [most, whole] = [numeric === 'bigint' ? MAX_INTEGER : BigInt(MAX_SAFE), BigInt(amount as number)];
  return [storedName, whole, whole < 0n ? -most - whole : -most, whole > 0n ? most - whole : most, false];
}

/** Adds to numbers, of which an empty one counts as 0. A sum that its field cannot hold is left to a push to refuse. */
export function adding(model: ModelSchema, amounts: Values, stamps: readonly Stamp[]): Change {
  const add = amounts.map(amountRow);
  const [stored, isWhole] = [`coalesce(${STORED}, 0)`, `${STORED} IS :: INTEGER`];
  const plain = (fits: string): string[] => [`all(row IN $rows.add WHERE ${fits} AND row[2] <= ${stored} <= row[3])`];
  // A whole amount other than 0 always changes an Integer into an Integer.
  if (add.length > 0 && add.every(([, amount]) => typeof amount === 'bigint' && amount !== 0n)) {
    const pairs = `[row IN $rows.add | [row[0], ${stored} + row[1]]]`;
    return completed(model, amounts, stamps, { rows: { add }, plain: plain(isWhole), pairs, certain: true });
  }
  const narrowed = `CASE WHEN row[4] AND sum = floor(sum) AND abs(sum) <= ${MAX_SAFE} THEN toInteger(sum) ELSE sum END`;
  const sums = `[row IN $rows.add | [row[0], head([sum IN [${stored} + row[1]] | ${narrowed}])]]`;
  return completed(model, amounts, stamps, {
    rows: { add },
    plain: plain(`(${isWhole} OR (${STORED} IS :: FLOAT AND row[1] IS :: FLOAT))`),
    pairs: `[row IN ${sums} WHERE NOT coalesce(${STORED} = row[1], false)]`,
  });
}

/**
 * Sets the update times of `n`, unless the list `changes` is empty. The time was taken before the wait for the lock, so
 * it must not undo a slightly later one that got there first.
 */
export const STAMPING = `FOREACH (row IN [row IN $rows.stamps WHERE size(changes) > 0 AND row[1] IN labels(n)] |
  SET ${STORED} = CASE WHEN row[2] < ${STORED} < row[2] + duration('PT1M') THEN ${STORED} ELSE row[2] END)`;

/** The clause that writes a list of `[key, value]` to `n`. */
export const settingPairs = (pairs: string): string => `FOREACH (row IN ${pairs} | SET ${STORED} = row[1])`;

/** Clauses that write the pairs in `changes` to `n`. */
export function applying({ stamped }: Change): string[] {
  return [settingPairs('changes'), ...(stamped ? [STAMPING] : [])];
}
