import { isKindOf } from '../../decorators/hierarchy.js';
import { didYouMean } from '../../decorators/names.js';
import type { FieldSchema, ModelSchema, RelationSchema, ValueType } from '../../decorators/schema.js';
import { QueryError } from '../errors.js';
import { QUERY_LIMITS } from './limits.js';
import type { Leaf, Step } from './tree.js';

/**
 * Narrows what the paths of an untrusted caller may name. A field that is not allowed seems not to exist. Such a
 * caller knows values as documents hold them, so no converter applies.
 */
export interface Restriction {
  allows(field: FieldSchema): boolean;
  /** The most edges that a path may follow. A recursive step counts as its upper bound. */
  readonly maxSteps: number;
}

/** Where a path starts. */
export interface Origin {
  readonly model: ModelSchema;
  /** The relation that led here, whose edge is `$edge`. */
  readonly relation: RelationSchema | null;
  readonly restriction: Restriction | null;
  /** The steps of the enclosing quantifiers, which count towards the length. */
  readonly above: readonly Step[];
}

/** A checked dotted path. One that ends on a relation has the id of what that holds as its leaf. */
export interface Path {
  readonly text: string;
  readonly steps: readonly Step[];
  readonly leaf: Leaf;
  readonly type: ValueType & { readonly hidden?: boolean | undefined };
  readonly endsOnRelation: boolean;
}

/** The same path, for values in their stored form. */
export const unconverted = (path: Path): Path => ({ ...path, type: { ...path.type, convert: null } });

/** The type of each value at a path: that of a member, where it ends on a list. */
export function memberType({ type }: Pick<Path, 'type'>): Path['type'] {
  const { list, convert, hidden } = type;
  if (!list) return type;
  // The application's form of a list may be any collection, such as a Set.
  const first = (members: unknown): unknown => Array.from((members ?? []) as unknown[])[0];
  const each = convert && {
    read: (stored: unknown) => first(convert.read([stored])) ?? stored,
    write: (value: unknown) => first(convert.write([value])),
  };
  return { type: type.type, list: false, hidden, convert: each ?? null };
}

/** Throws a `QueryError` about the text at an offset. */
export type Refuse = (message: string, offset?: number) => never;

/** Refuses without a column, for what was not written in a query string. */
export const refuseQuery: Refuse = (message) => {
  throw new QueryError(message);
};

const COUNT: ValueType = Object.freeze({ type: 'integer', list: false });
const RECURSIVE = /^([^+*{]+)(?:([+*])|\{ ?(\d{1,9}) ?(?:(,) ?(\d{1,9})? ?)?\})$/;

/** A name or a path, quoted and cut short for a message. */
export function shown(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}

/** The origin of paths that start at a model. */
export function originAt(
  model: ModelSchema,
  relation?: RelationSchema | null,
  restriction?: Restriction | null,
): Origin {
  return { model, relation: relation ?? null, restriction: restriction ?? null, above: [] };
}

/** The field of this name, unless the restriction keeps it from the caller. */
export function allowedField(model: ModelSchema, name: string, restriction: Restriction | null): FieldSchema | null {
  const field = model.fields.get(name);
  return field && (restriction?.allows(field) ?? true) ? field : null;
}

const hasId = ({ kind }: ModelSchema): boolean => kind === 'entity' || kind === 'file';

function unknownField(model: ModelSchema, name: string, restriction: Restriction | null): string {
  const names = [...model.fields.keys()].filter((each) => allowedField(model, each, restriction));
  return `${model.name} has no field ${shown(name)}.${didYouMean(name, hasId(model) ? [...names, 'id'] : names)}`;
}

function rangeOf(parts: RegExpExecArray, field: FieldSchema, refuse: (message: string) => never): Step['range'] {
  const [segment, , sign, least, comma, most] = parts;
  if (field.kind === 'property' || !(isKindOf(field.target, field.model) || isKindOf(field.model, field.target))) {
    refuse(`${shown(segment)} cannot repeat, since "${field.name}" does not lead back to ${field.model.name}.`);
  }
  if (sign) return Object.freeze({ min: sign === '+' ? 1 : 0, max: Infinity });
  const [min, max] = [Number(least), comma ? Number(most ?? Infinity) : Number(least)];
  if (max < Math.max(min, 1)) refuse(`The upper bound of ${shown(segment)} must be at least ${Math.max(min, 1)}.`);
  if (max > QUERY_LIMITS.recursion && max !== Infinity) {
    refuse(`The upper bound of ${shown(segment)} is past the limit of ${QUERY_LIMITS.recursion}. Leave it out.`);
  }
  return Object.freeze({ min, max });
}

/** How many steps a statement spells out for these: a lower bound is written as that many. */
export function lengthOf(steps: readonly Step[]): number {
  return steps.reduce((sum, { range }) => sum + Math.max(range?.min ?? 1, 1), 0);
}

function lengthProblem(steps: readonly Step[], restriction: Restriction | null): string | null {
  const edges = steps.reduce((sum, { range }) => sum + (range?.max ?? 1), 0);
  if (restriction && edges > restriction.maxSteps)
    return `A path may follow at most ${restriction.maxSteps} relations.`;
  return lengthOf(steps) > QUERY_LIMITS.pathSteps
    ? `A path may follow at most ${QUERY_LIMITS.pathSteps} relations.`
    : null;
}

/** How many checked paths are kept for a model. Cyclic models have no end of them. */
const REMEMBERED = 500;
const remembered = new WeakMap<ModelSchema, Map<string, Path>>();

/** Checks a dotted path against the schema. One that depends on nothing but its model is checked once. */
export function resolvePath(origin: Origin, text: string, refuse: Refuse = refuseQuery): Path {
  const { model, relation, restriction, above } = origin;
  if (relation || restriction || above.length > 0) return followPath(origin, text, refuse);
  const known = remembered.get(model) ?? remembered.set(model, new Map()).get(model)!;
  let path = known.get(text);
  if (!path) {
    path = followPath(origin, text, refuse);
    if (known.size >= REMEMBERED) known.clear();
    known.set(text, path);
  }
  return path;
}

function followPath(origin: Origin, text: string, refuse: Refuse): Path {
  const { restriction } = origin;
  // Any path with more segments than this has already failed.
  const segments = text.split('.', QUERY_LIMITS.pathSteps + 4);
  const steps: Step[] = [];
  let [model, offset, at] = [origin.model, 0, 0];
  const fail = (message: string): never =>
    refuse(refuse === refuseQuery && segments.length > 1 ? `In ${shown(text)}: ${message}` : message, offset);
  const advance = (): void => {
    offset += segments[at++].length + 1;
  };
  const end = (leaf: Leaf, type: Path['type']): Path => {
    advance();
    if (at < segments.length) fail(`${shown(segments[at - 1])} is a value, so it has no ${shown(segments[at])}.`);
    const path = { text, steps, leaf, type, endsOnRelation: false };
    return restriction && type.convert ? unconverted(path) : path;
  };
  for (; at < segments.length; advance()) {
    const segment = segments[at];
    const last = steps.at(-1);
    if (segment === 'id' && hasId(model)) return end({ kind: 'id', model }, model.id);
    if (segment === '$count') {
      if (!last || !(last.relation.list || last.range)) return fail('"$count" must follow a list of related objects.');
      return end({ kind: 'count', step: steps.pop()! }, COUNT);
    }
    if (segment === '$edge') {
      const edge = last ? (last.range ? null : last.relation.edge) : origin.relation?.edge;
      if (!edge) return fail('"$edge" must follow one step along a relation that declares { edge }.');
      if (at + 1 === segments.length) return fail(`"$edge" must be followed by a field of ${edge.name}.`);
      advance();
      const field = allowedField(edge, segments[at], restriction);
      if (field?.kind !== 'property') return fail(unknownField(edge, segments[at], restriction));
      return end({ kind: 'edge', field }, field);
    }
    const parts = model.fields.has(segment) ? null : RECURSIVE.exec(segment);
    const name = parts?.[1] ?? segment;
    const field = allowedField(model, name, restriction) ?? fail(unknownField(model, name, restriction));
    const range = parts && rangeOf(parts, field, fail);
    if (field.kind === 'property') return end({ kind: 'property', field }, field);
    steps.push(Object.freeze({ relation: field, range }));
    const problem = lengthProblem([...origin.above, ...steps], restriction);
    if (problem) fail(problem);
    // After no step at all, the object is still of the class that has the field.
    model = range?.min === 0 && isKindOf(field.target, field.model) ? field.model : field.target;
  }
  return { text, steps, leaf: { kind: 'id', model }, type: model.id, endsOnRelation: true };
}
