import { memoised } from '../../decorators/hierarchy.js';
import { didYouMean } from '../../decorators/names.js';
import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { QueryError } from '../errors.js';
import { buildCondition, buildOrder } from '../query/build.js';
import { familyLazyProperties, familyRelations, type Selection, type StepFilter, toDepth } from './selection.js';

/** How much of the graph a find loads. With both, it loads what either would. */
export interface LoadOptions {
  readonly depth?: number | undefined;
  readonly include?: unknown;
}

/** The most relations that one `include` may name. */
export const MAX_INCLUDED = 100;
const REMEMBERED = 200;
const FILTER_KEYS = ['where', 'params', 'orderBy', 'limit', 'offset'];

/** One name in the paths of an `include`. Subclasses may each declare a relation of that name. */
interface Branch {
  readonly filters: Map<RelationSchema, StepFilter>;
  readonly branches: Map<string, Branch>;
  readonly counts: Set<string>;
  readonly lazy: Set<string>;
  /** By the model that it was made for. */
  readonly selections: Map<ModelSchema, Selection>;
}

const newBranch = (): Branch => ({
  filters: new Map(),
  branches: new Map(),
  counts: new Set(),
  lazy: new Set(),
  selections: new Map(),
});

function relationsNamed(models: readonly ModelSchema[], name: string, path: string): RelationSchema[] {
  const relations = [...new Set(models.flatMap(familyRelations))];
  const found = relations.filter((relation) => relation.name === name);
  if (found.length > 0) return found;
  const offered = [...relations, ...models.flatMap(familyLazyProperties)].flatMap((each) =>
    each.hidden ? [] : [each.name],
  );
  const property = models[0].fields.get(name);
  const why = !property
    ? `is not a relation.${didYouMean(name, offered)}`
    : property.lazy
      ? 'is a property, so the path must end there.'
      : 'is a property, which is always loaded.';
  throw new QueryError(`include "${path.slice(0, 200)}": ${models[0].name}.${name.slice(0, 80)} ${why}`);
}

function count(path: string, name: string, value: unknown): number | null {
  if (value === undefined) return null;
  if (Number.isSafeInteger(value) && (value as number) >= 0) return value as number;
  throw new QueryError(`include "${path}": ${name} must be a whole number from 0, not ${describeValue(value)}.`);
}

function buildFilter(relation: RelationSchema, path: string, given: unknown): StepFilter {
  if (typeof given !== 'object' || given === null) {
    throw new QueryError(`include "${path}" must be true or an object of options, not ${describeValue(given)}.`);
  }
  if (!relation.list) throw new QueryError(`include "${path}": only a list can be filtered, ordered or limited.`);
  const unknown = Object.keys(given).find((key) => !FILTER_KEYS.includes(key));
  if (unknown)
    throw new QueryError(`include "${path}": "${unknown}" is not an option.${didYouMean(unknown, FILTER_KEYS)}`);
  const { where, params, orderBy, limit, offset } = given as Record<string, never>;
  return {
    where: 'where' in given ? buildCondition(relation.target, where, params, relation) : null,
    order: buildOrder(relation.target, orderBy, relation),
    limit: count(path, 'limit', limit),
    offset: count(path, 'offset', offset),
  };
}

function entriesOf(include: unknown): [unknown, unknown][] {
  if (typeof include === 'string') return [[include, true]];
  if (Array.isArray(include)) return include.map((path) => [path, true]);
  if (typeof include === 'object' && include !== null) return Object.entries(include);
  throw new QueryError(`include must be a list of paths or an object, not ${describeValue(include)}.`);
}

function buildTree(model: ModelSchema, entries: readonly [unknown, unknown][]): Branch {
  const root = newBranch();
  let size = 0;
  for (const [path, given] of entries) {
    if (typeof path !== 'string') throw new QueryError(`An include path must be text, not ${describeValue(path)}.`);
    if (given === false) continue;
    const names = path.split('.', MAX_INCLUDED + 2);
    const counted = names.length > 1 && names.at(-1) === '$count' ? names.splice(-2)[0] : null;
    let [branch, models, last] = [root, [model], [] as RelationSchema[]];
    for (const [at, name] of names.entries()) {
      const isLast = at === names.length - 1 && counted === null;
      if (isLast && models.flatMap(familyLazyProperties).some((each) => each.name === name)) {
        if (given !== true) throw new QueryError(`include "${path}": a property takes no options.`);
        branch.lazy.add(name);
        break;
      }
      last = relationsNamed(models, name, path);
      models = last.map(({ target }) => target);
      if (!branch.branches.has(name)) {
        if (++size > MAX_INCLUDED) throw new QueryError(`include names more than ${MAX_INCLUDED} relations.`);
        branch.branches.set(name, newBranch());
      }
      branch = branch.branches.get(name)!;
    }
    if (counted === null) {
      if (given !== true) for (const relation of last) branch.filters.set(relation, buildFilter(relation, path, given));
    } else if (given === true) branch.counts.add(relationsNamed(models, counted, path)[0].name);
    else throw new QueryError(`include "${path}": a count takes no options.`);
  }
  return root;
}

function select(model: ModelSchema, depth: number, branch: Branch | undefined): Selection {
  if (!branch || branch.branches.size + branch.counts.size + branch.lazy.size === 0) return toDepth(model, depth);
  if (branch.selections.has(model)) return branch.selections.get(model)!;
  const relations = familyRelations(model);
  const steps = relations.flatMap((relation) => {
    const below = branch.branches.get(relation.name);
    if (!below && (depth === 0 || relation.lazy)) return [];
    const to = select(relation.target, Math.max(depth - 1, 0), below);
    return [{ relation, to, filter: below?.filters.get(relation) ?? null }];
  });
  const counts = relations.filter(({ name }) => branch.counts.has(name));
  const lazy = familyLazyProperties(model).filter(({ name }) => branch.lazy.has(name));
  return branch.selections.set(model, { model, depth: null, listed: true, steps, counts, lazy }).get(model)!;
}

const remembered = memoised((_model: ModelSchema) => new Map<string, Selection>());

/** Checks `depth` and `include`, and builds their selection. Plain ones are remembered, and so compiled once. */
export function buildSelection(model: ModelSchema, { depth, include }: LoadOptions): Selection {
  if (depth !== undefined && !((Number.isSafeInteger(depth) && depth >= 0) || depth === Number.POSITIVE_INFINITY)) {
    throw new QueryError(`depth must be a whole number from 0, not ${describeValue(depth)}.`);
  }
  if (include === undefined) return toDepth(model, depth ?? Number.POSITIVE_INFINITY);
  const entries = entriesOf(include);
  const plain = entries.every(([path, given]) => typeof path === 'string' && given === true);
  const key = plain ? `${depth} ${JSON.stringify(entries)}` : null;
  const known = remembered(model);
  const selection = (key && known.get(key)) || select(model, depth ?? 0, buildTree(model, entries));
  if (key && !known.has(key)) {
    if (known.size >= REMEMBERED) known.clear();
    known.set(key, selection);
  }
  return selection;
}
