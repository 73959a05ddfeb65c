import type { ModelSchema, PropertySchema, RelationSchema, ValueType } from '../../decorators/schema.js';
import type { WantedIndex } from '../indexes.js';

/** One segment of a path that follows a relation. A recursive step has a `range`, whose `max` may be `Infinity`. */
export interface Step {
  readonly relation: RelationSchema;
  readonly range: { readonly min: number; readonly max: number } | null;
  /** Where several steps repeat together, all of them. `relation` is then that of the last. */
  readonly group?: readonly Step[];
}

/** The relations that a step follows each time that it is taken. */
export const relationsOf = ({ relation, group }: Step): RelationSchema[] =>
  group ? group.map((each) => each.relation) : [relation];

/** The model of what a step reaches. After no step at all, the object is still of the class that has the field. */
export function modelAfter({ relation: { target, model }, range, group }: Step): ModelSchema {
  const start = group ? group[0].relation.model : model;
  return range?.min === 0 && start.labels.length < target.labels.length ? start : target;
}

/** A value that is worked out from a stored one: its distance from a point, or its text in lower case. */
export type Derived = { readonly kind: 'distance'; readonly from: Value } | { readonly kind: 'lowerCase' };

/** What is read at the end of a path. `element` is the member of a list property that a quantifier is at. */
export type Leaf = { readonly derived?: Derived } & (
  | { readonly kind: 'id'; readonly model: ModelSchema }
  | { readonly kind: 'property' | 'edge'; readonly field: PropertySchema }
  | { readonly kind: 'count'; readonly step: Step }
  | { readonly kind: 'element' }
);

/**
 * At most one value for each object: its steps follow single children only.
 * `level` says where they start: 0 is the object being tested, and each enclosing quantifier adds one.
 */
export interface Column {
  readonly kind: 'column';
  readonly level: number;
  readonly steps: readonly Step[];
  readonly leaf: Leaf;
  readonly type: ValueType;
}

/** A checked operand, in the form that a field with no converter holds. */
export interface Value {
  readonly kind: 'value';
  readonly value: unknown;
  readonly type: ValueType;
}

/** The objects that some steps reach from a level. */
export interface Reach {
  readonly kind: 'reach';
  readonly level: number;
  readonly steps: readonly Step[];
}

export type Operator = 'eq' | 'lt' | 'lte' | 'gt' | 'gte' | 'in' | 'contains' | 'startsWith' | 'endsWith';

export interface Comparison {
  readonly kind: 'compare';
  readonly operator: Operator;
  readonly left: Column;
  readonly right: Column | Value;
}

export interface Like {
  readonly kind: 'like';
  readonly left: Column;
  readonly pattern: string | null;
  readonly ignoreCase: boolean;
}

/** Tests related objects, or the members of a list property. It is never unknown. */
export interface Quantifier {
  readonly kind: 'some' | 'every';
  readonly over: Reach | Column;
  readonly condition: Condition;
}

/** A filter, from either form of `where`. It is true, false or unknown, as in SQL. */
export type Condition =
  | { readonly kind: 'and' | 'or'; readonly conditions: readonly Condition[] }
  | { readonly kind: 'not'; readonly condition: Condition }
  | { readonly kind: 'null'; readonly left: Column }
  | Like
  | Comparison
  | Quantifier;

/** One sort key. Nulls come last in both directions. */
export interface Order {
  readonly column: Column;
  readonly descending: boolean;
}

interface Indexed {
  /** As the model declares it, until the name under which it is stored is known. */
  readonly index: WantedIndex;
  readonly fields: readonly PropertySchema[];
  readonly minScore: number | null;
}

/** A search of a full-text index. `query` is in Lucene's syntax, and with `plain` it names no field. */
export interface TextSearch extends Indexed {
  readonly kind: 'fulltext';
  readonly query: string;
  readonly plain: boolean;
}

/** A search for the nearest vectors. */
export interface VectorSearch extends Indexed {
  readonly kind: 'vector';
  readonly vector: readonly number[];
  readonly similarity: 'cosine' | 'euclidean';
  readonly approximate: boolean;
  /**
   * For a first choice that is scored again later: the parameter that holds the vector, and how many neighbours to ask
   * the index for. With 0, every vector is compared.
   */
  readonly firstChoice?: { readonly parameter: string; readonly neighbours: number };
}

/** A search of one index. */
export type IndexSearch = TextSearch | VectorSearch;

/** Several searches whose rankings are fused. */
export interface HybridSearch {
  readonly kind: 'hybrid';
  readonly parts: readonly IndexSearch[];
  readonly minScore: number | null;
}

/** What the `search` option asks for. */
export type Search = IndexSearch | HybridSearch;

/** Which objects a find starts from. */
export interface Query {
  readonly model: ModelSchema;
  readonly where: Condition | null;
  readonly order: readonly Order[];
  readonly limit: number | null;
  readonly offset: number | null;
  readonly search: Search | null;
  /** Keeps only what sorts after these keys, which are as `sortKeys` gives them, in the driver's form. */
  readonly after?: readonly unknown[] | undefined;
  /** Keeps the object that has these very keys too. */
  readonly inclusive?: boolean;
  /** Sorts text by code point also where it is not yet committed, which no index can do. */
  readonly marksText?: boolean;
}

function junction(kind: 'and' | 'or', parts: readonly Condition[]): Condition {
  if (parts.length === 1 && parts[0].kind !== kind) return parts[0];
  const conditions: Condition[] = [];
  for (const part of parts) {
    if (part.kind === kind) conditions.push(...part.conditions);
    else conditions.push(part);
  }
  return conditions.length === 1 ? conditions[0] : Object.freeze({ kind, conditions: Object.freeze(conditions) });
}

/** True where all the parts are, and so always if there are none. */
export const and = (parts: readonly Condition[]): Condition => junction('and', parts);

/** True where any part is, and so never if there are none. */
export const or = (parts: readonly Condition[]): Condition => junction('or', parts);

/** The opposite condition. Unknown stays unknown. */
export function not(condition: Condition): Condition {
  return condition.kind === 'not' ? condition.condition : Object.freeze({ kind: 'not', condition });
}

/** The conditions that must each hold for this one to. */
export function conjunctsOf(condition: Condition | null): readonly Condition[] {
  if (condition === null) return [];
  return condition.kind === 'and' ? condition.conditions : [condition];
}

/** The filters that are given, as one, or `null` if they ask for nothing. */
export function allOf(filters: readonly (Condition | null)[]): Condition | null {
  const given = filters.filter((filter): filter is Condition => conjunctsOf(filter).length > 0);
  return given.length < 2 ? (given[0] ?? null) : and(given);
}

/** Whether a step can reach more than one object. */
export const isMany = ({ relation, range }: Step): boolean => relation.list || range !== null;

/** Whether two steps reach the same objects. */
export function sameStep(a: Step, b: Step): boolean {
  const [these, those] = [relationsOf(a), relationsOf(b)];
  const sameWay = these.length === those.length && these.every((relation, at) => relation === those[at]);
  return sameWay && a.range?.min === b.range?.min && a.range?.max === b.range?.max;
}

/** The steps with which both lists start. */
export function commonSteps(a: readonly Step[], b: readonly Step[]): readonly Step[] {
  const differs = a.findIndex((step, at) => at >= b.length || !sameStep(step, b[at]));
  return differs < 0 ? a : a.slice(0, differs);
}

/** Whether two leaves are the same stored property. */
export const sameLeaf = (a: Leaf, b: Leaf): boolean =>
  'field' in a && 'field' in b && a.field === b.field && a.derived === b.derived;

/** Whether two columns are the same stored property of the same object. */
export function sameColumn(a: Column, b: Column): boolean {
  const sameWay = a.steps.length === b.steps.length && commonSteps(a.steps, b.steps) === a.steps;
  return a.level === b.level && sameWay && sameLeaf(a.leaf, b.leaf);
}

/** A column, frozen. */
export function column(level: number, steps: readonly Step[], leaf: Leaf, type: ValueType): Column {
  return Object.freeze({ kind: 'column', level, steps: Object.freeze(steps), leaf: Object.freeze(leaf), type });
}

/** The objects that steps reach, frozen. */
export function reach(level: number, steps: readonly Step[]): Reach {
  return Object.freeze({ kind: 'reach', level, steps: Object.freeze(steps) });
}
