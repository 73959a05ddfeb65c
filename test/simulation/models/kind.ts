import type { Filter } from '../account/filter.js';
import { boolean, instant, integer, localTime, text, type Value } from '../account/values.js';

type PropertyType = 'string' | 'integer' | 'number' | 'boolean' | 'datetime' | 'localtime' | 'point' | 'json';

/** A property. The account reads this description, and `classes.ts` declares the same to the mapper. */
export interface Field {
  /** `money` is an `integer` with a converter, `vector` an indexed list of floats, and `labels` a `@Labels` field. */
  readonly type: PropertyType | 'money' | 'vector' | 'labels';
  /** What programs assign. With none, they leave the field alone. */
  readonly values: readonly Value[];
  /** What only other programs store. */
  readonly foreign?: readonly Value[];
  readonly initial?: Value;
  readonly index?: boolean;
  readonly unique?: boolean;
  readonly lazy?: boolean;
  /** A guest may write it, but not read it. */
  readonly writeOnly?: boolean;
  /** An asynchronous validator refuses this value. */
  readonly invalid?: Value;
  /** `beforeValidate` trims it. */
  readonly trimmed?: boolean;
  /** `afterCreate` and `afterUpdate` throw at this value. */
  readonly fatal?: Value;
  /** `beforeUpdate` adds 1 to it. */
  readonly countsUpdates?: boolean;
}
export type Fields = Readonly<Record<string, Field>>;

interface RelationOptions {
  readonly list?: boolean;
  readonly lazy?: boolean;
  readonly direction?: 'in' | 'both';
  readonly ordered?: false;
  readonly unique?: true;
  readonly exclusive?: true;
  readonly onRemove?: 'restrict';
  readonly edge?: Fields;
  /** A single child that is not `nullable`. */
  readonly madeOnUse?: boolean;
  /** Makes it a `@Parent` of this field of the target. */
  readonly inverseOf?: string;
}

export interface Relation extends RelationOptions {
  readonly name: string;
  readonly target: Kind;
  /** Whether it is a child that is owned. */
  readonly owns: boolean;
}

interface KindOptions {
  readonly owned?: boolean;
  readonly keepId?: boolean;
  /** The field that has `key: true`. A new object has its name there. */
  readonly key?: string;
  /** `id: false`. */
  readonly keyless?: boolean;
  /** Fields that are unique together. */
  readonly together?: readonly string[];
  /** The fields of its full-text index, which is called `words`. */
  readonly words?: readonly string[];
  /** It has access rules: a guest cannot read what is `secret`, nor write what is `locked`. */
  readonly guarded?: boolean;
  /** Its hooks are logged. */
  readonly hooks?: boolean;
  readonly defaultScope?: Filter;
  readonly scopes?: Readonly<Record<string, Filter>>;
}

/** A model, with all that it inherits. */
export interface Kind extends KindOptions {
  readonly name: string;
  readonly base?: Kind;
  /** Its own name and its ancestors', the oldest first. */
  readonly labels: readonly string[];
  readonly fields: Fields;
  readonly relations: readonly Relation[];
}

/** Models that lead to each other. A program uses one family. */
export interface Family {
  readonly name: string;
  readonly kinds: readonly Kind[];
  /** Sets of classes that another program may give to one node. */
  readonly blends?: readonly (readonly string[])[];
  /** Kinds of step that its programs take more often. */
  readonly favours?: readonly string[];
}

interface Description extends KindOptions {
  readonly base?: string;
  readonly fields?: Fields;
  readonly relations?: Readonly<Record<string, RelationOptions & { readonly to: string }>>;
}

export const rank: Field = { type: 'integer', values: [null, ...[1, 2, 3, 4].map(integer)] };

export const moment: Field = {
  type: 'datetime',
  values: [null, instant('2020-06-01T10:00:00Z'), instant('2021-01-01T00:00:00.123Z')],
  foreign: [
    instant('2020-06-01T12:00:00+02:00'),
    instant('2020-06-01T10:00:00Z[UTC]'),
    instant('2021-01-01T01:00:00.123456789+01:00[Europe/Berlin]'),
    localTime('2020-06-01T10:00:00'),
  ],
};

/** A key that programs change. There are few values, so that they collide. */
export const code: Field = { type: 'string', values: ['k1', 'k2', 'k3', 'k4', 'k5', 'k6'].map(text) };

const [no, yes] = [boolean(false), boolean(true)];
const GUARDS: Fields = {
  secret: { type: 'boolean', initial: no, values: [], foreign: [no, no, no, yes] },
  locked: { type: 'boolean', initial: no, values: [no, no, no, no, yes] },
};

/** Every model gets a `name`, by which the simulation knows its objects, and a `rank`. List a base before its subclasses. */
export function family(about: Omit<Family, 'kinds'>, models: Record<string, Description>): Family {
  const kinds: Record<string, Kind & { relations: Relation[] }> = {};
  for (const [label, { base: baseName, fields, relations: _, ...options }] of Object.entries(models)) {
    const base = baseName ? kinds[baseName] : undefined;
    const inherited = base?.fields ?? { name: { type: 'string', values: [] }, rank };
    kinds[label] = {
      ...base,
      ...options,
      name: label,
      base,
      labels: [...(base?.labels ?? []), label],
      fields: { ...inherited, ...(options.guarded && GUARDS), ...fields },
      relations: [],
    };
  }
  for (const [label, { relations = {} }] of Object.entries(models)) {
    kinds[label].relations.push(...(kinds[label].base?.relations ?? []));
    for (const [field, { to, ...options }] of Object.entries(relations)) {
      const owns = !options.inverseOf && kinds[to].owned === true;
      kinds[label].relations.push({ ...options, name: field, target: kinds[to], owns });
    }
  }
  return { ...about, kinds: Object.values(kinds) };
}

export const isA = (kind: Kind, ancestor: Kind): boolean => kind.labels.includes(ancestor.name);
export const childrenOf = (kind: Kind): Relation[] => kind.relations.filter(({ inverseOf }) => !inverseOf);
export const relationOf = (kind: Kind, name: string): Relation | undefined =>
  kind.relations.find((each) => each.name === name);

/** The properties of the edges that a relation follows, from either end. */
export const edgeFields = ({ edge, inverseOf, target }: Relation): Fields | undefined =>
  inverseOf ? relationOf(target, inverseOf)!.edge : edge;

/** The `@Child` that a relation is, or mirrors. */
export const childOf = (relation: Relation): Relation =>
  relation.inverseOf ? relationOf(relation.target, relation.inverseOf)! : relation;

export const isOrdered = ({ list, ordered, direction, inverseOf }: Relation): boolean =>
  list === true && ordered !== false && direction !== 'both' && !inverseOf;

/** Whether it shows each member once, however many edges lead there. */
export const isUnique = ({ unique, direction, inverseOf }: Relation): boolean =>
  unique === true || direction === 'both' || inverseOf !== undefined;

export const isExclusive = ({ exclusive, direction, list }: Relation): boolean =>
  exclusive === true || (direction === 'both' && !list);

/** The field of a member that shows the same edges from their other end. */
export function otherEnd(relation: Relation, member: Kind): Relation | undefined {
  if (relation.direction === 'both') return relation;
  return relation.inverseOf
    ? childOf(relation)
    : member.relations.find((each) => each.inverseOf && childOf(each) === relation);
}

/** Each set of fields whose values only one object can have. */
export const keysOf = ({ fields, key, together }: Kind): (readonly string[])[] => [
  ...Object.keys(fields).flatMap((name) => (fields[name].unique || name === key ? [[name]] : [])),
  ...(together ? [together] : []),
];

export const lazyFields = ({ fields }: Kind): string[] => Object.keys(fields).filter((name) => fields[name].lazy);
