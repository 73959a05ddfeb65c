import { QueryError } from '../../cypher/errors.js';
import { shown } from '../../cypher/query/path.js';
import { familyOf } from '../../decorators/hierarchy.js';
import { didYouMean } from '../../decorators/names.js';
import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import type { Selection, WriteOptions } from '../documents/outline.js';
import type { Call } from './call.js';
import type { Parameters } from './parameters.js';

/** How much of the graph a reply holds. */
export interface Shape {
  readonly find: { readonly depth: number; readonly include: readonly string[]; readonly maxObjects: number };
  readonly write: WriteOptions;
}

/** The objects of a result are shared between its roots, so more may be loaded than one root was asked to show. */
class Branch implements Selection {
  readonly included = new Map<string, Branch>();
  readonly counted = new Set<string>();
  #below: Branch | undefined;

  constructor(readonly depth: number) {}

  inside({ name, lazy }: RelationSchema): Selection | undefined {
    if (this.included.has(name) || lazy || this.depth === 0) return this.included.get(name);
    this.#below ??= new Branch(this.depth - 1);
    return this.#below;
  }

  counts({ name }: RelationSchema): boolean {
    return this.counted.has(name);
  }
}

/** A relation that clients cannot see seems not to exist. */
function relationNamed({ exposure }: Call, model: ModelSchema, name: string): RelationSchema {
  const all = familyOf(model).flatMap(({ relations }) => relations.filter(exposure.shows));
  const found = all.find((relation) => relation.name === name);
  if (found) return found;
  const hint = didYouMean(
    name,
    all.map((relation) => relation.name),
  );
  throw new QueryError(`include: ${model.name} has no relation ${shown(name)}.${hint}`);
}

/** Whether a name is that of a lazy property that clients can see. */
function isLazyProperty({ exposure }: Call, model: ModelSchema, name: string): boolean {
  const fields = familyOf(model).flatMap(({ properties }) => properties);
  return fields.some((field) => field.name === name && field.lazy && exposure.shows(field));
}

function addPath(call: Call, root: Branch, path: string): void {
  const counts = path.endsWith('.$count');
  const names = path.split('.').slice(0, counts ? -1 : undefined);
  let [branch, model] = [root, call.model];
  for (const [at, name] of names.entries()) {
    if (!counts && at === names.length - 1 && isLazyProperty(call, model, name)) return;
    if (at >= call.limits.depth) throw new QueryError(`A path may follow at most ${call.limits.depth} relations.`);
    model = relationNamed(call, model, name).target;
    if (counts && at === names.length - 1) branch.counted.add(name);
    else {
      if (!branch.included.has(name)) branch.included.set(name, new Branch(Math.max(0, branch.depth - 1)));
      branch = branch.included.get(name)!;
    }
  }
}

/** Reads `depth` and `include`. With neither, a reply has the direct children. */
export function shapeOf(call: Call, parameters: Parameters): Shape {
  const { limits, exposure } = call;
  const include = [...new Set(parameters.list('include'))].sort();
  const depth = parameters.count('depth', 0, limits.depth) ?? (include.length > 0 ? 0 : Math.min(1, limits.depth));
  const selection = new Branch(depth);
  for (const path of include) addPath(call, selection, path);
  return { find: { depth, include, maxObjects: limits.objects }, write: { selection, allowsField: exposure.shows } };
}
