import { overlap } from '../../decorators/build-relation.js';
import { didYouMean } from '../../decorators/names.js';
import type { FieldSchema, ModelSchema, RelationSchema, ValueType } from '../../decorators/schema.js';
import { QueryError } from '../errors.js';
import { QUERY_LIMITS } from './limits.js';
import { type Leaf, modelAfter, type Step } from './tree.js';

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

/** What would make some relations lead back to where they start, or `null` if they do. */
export function wayBack(relations: readonly RelationSchema[], restriction: Restriction | null = null): string | null {
  const [{ model }, { target, kind, name, model: last }] = [relations[0], relations.at(-1)!];
  if (overlap(target, model)) return null;
  const back = target.relations.filter((each) => overlap(each.target, model) && (restriction?.allows(each) ?? true));
  const names = relations.map((each) => each.name).join('.');
  if (back.length > 0)
    return `Go on to a ${model.name}, as in ${back.map((each) => `${names}.${each.name}`).join(' or ')}.`;
  if (restriction || kind === 'parent' || target.kind !== 'entity') return `Add steps that lead to a ${model.name}.`;
  return `Give ${target.name} a @Parent(() => [${last.name}], '${name}'), and go on through that.`;
}

function rangeOf(parts: RegExpExecArray, refuse: (message: string) => never): Step['range'] {
  const [segment, , sign, least, comma, most] = parts;
  if (sign) return Object.freeze({ min: sign === '+' ? 1 : 0, max: Infinity });
  const [min, max] = [Number(least), comma ? Number(most ?? Infinity) : Number(least)];
  if (max < Math.max(min, 1)) refuse(`The upper bound of ${shown(segment)} must be at least ${Math.max(min, 1)}.`);
  if (max > QUERY_LIMITS.recursion && max !== Infinity) {
    refuse(`The upper bound of ${shown(segment)} is past the limit of ${QUERY_LIMITS.recursion}. Leave it out.`);
  }
  return Object.freeze({ min, max });
}

/** The step for a segment that is no field's name, such as `friends+` or `(movies.actors){1,2}`. */
function repeatedStep(
  start: ModelSchema,
  segment: string,
  restriction: Restriction | null,
  refuse: (message: string) => never,
): Step {
  const parts = RECURSIVE.exec(segment);
  const grouped = /^\(([^()]+)\)$/.exec(parts?.[1] ?? '')?.[1];
  if (segment.startsWith('(') && !grouped) {
    refuse(`${shown(segment)} must be plain relations in brackets and how often they repeat, as in (a.b){1,2}.`);
  }
  if (!parts) return refuse(unknownField(start, segment, restriction));
  const relations: RelationSchema[] = [];
  for (const name of (grouped ?? parts[1]).split('.', QUERY_LIMITS.pathSteps + 1)) {
    const model = relations.at(-1)?.target ?? start;
    const field = allowedField(model, name, restriction) ?? refuse(unknownField(model, name, restriction));
    if (field.kind === 'property') return refuse(`${shown(segment)} cannot repeat, since "${name}" is not a relation.`);
    relations.push(field);
  }
  const fix = relations.length <= QUERY_LIMITS.pathSteps && wayBack(relations, restriction);
  if (fix) refuse(`${shown(segment)} cannot repeat, since it does not lead back to ${relations[0].model.name}. ${fix}`);
  const step = { relation: relations.at(-1)!, range: rangeOf(parts, refuse) };
  if (relations.length === 1) return step;
  return { ...step, group: Object.freeze(relations.map((relation) => Object.freeze({ relation, range: null }))) };
}

/** How many steps a statement spells out for these: a lower bound is written as that many. */
export function lengthOf(steps: readonly Step[]): number {
  return steps.reduce((sum, { range, group }) => sum + Math.max(range?.min ?? 1, 1) * (group?.length ?? 1), 0);
}

function lengthProblem(steps: readonly Step[], restriction: Restriction | null): string | null {
  const edges = steps.reduce((sum, { range, group }) => sum + (range?.max ?? 1) * (group?.length ?? 1), 0);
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

/** The parts of a path between its dots, where a group in brackets is one. A path with more has already failed. */
function segmentsOf(text: string): string[] {
  const segments: string[] = [];
  for (let start = 0; start <= text.length && segments.length < QUERY_LIMITS.pathSteps + 4; ) {
    const dot = text.indexOf('.', text[start] === '(' ? Math.max(start, text.indexOf(')', start)) : start);
    const end = dot < 0 ? text.length : dot;
    segments.push(text.slice(start, end));
    start = end + 1;
  }
  return segments;
}

function followPath(origin: Origin, text: string, refuse: Refuse): Path {
  const { restriction } = origin;
  const segments = segmentsOf(text);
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
    const field = allowedField(model, segment, restriction);
    if (field?.kind === 'property') return end({ kind: 'property', field }, field);
    const step = field ? { relation: field, range: null } : repeatedStep(model, segment, restriction, fail);
    steps.push(Object.freeze(step));
    const problem = lengthProblem([...origin.above, ...steps], restriction);
    if (problem) fail(problem);
    model = modelAfter(step);
  }
  return { text, steps, leaf: { kind: 'id', model }, type: model.id, endsOnRelation: true };
}
