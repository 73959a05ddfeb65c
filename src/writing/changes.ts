import { decodeValue } from '../../cypher/decode.js';
import type { PropertySchema } from '../../decorators/schema.js';
import { ambient } from '../session/ambient.js';
import { modelObject } from '../state/arguments.js';
import type { RelationChange } from '../state/diff.js';
import { changedProperties } from '../state/diff.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { type Placement, type Visit, Walk } from './walk.js';

/** A field's stored value and its present one. For a relation they are its members. */
export interface Change {
  readonly old: unknown;
  readonly new: unknown;
}

type Changes = Record<string, Change>;

/** Whether to look at one more object, which is this many relations away. */
type Limit = (depth: number) => boolean;

/** The changes of a push that has been written, kept for its after-hooks. */
export class WrittenChanges {
  readonly #edges = new Map<RelationChange, Changes>();
  #below: Map<Visit, Visit[]> | undefined;

  /** Must be made before the objects adopt what was written. */
  constructor(readonly walk: Walk) {
    for (const { relations, parents } of [...walk.changed, ...walk.unsettled]) {
      for (const change of [...relations, ...parents]) if (change.edges) this.#edges.set(change, edgeChanges(change));
    }
  }

  of(start: Visit, goesOn?: Limit): Changes {
    this.#below ??= tree(this.walk);
    const changes: Changes = {};
    const pending: [Visit, string][] = [[start, '']];
    for (const [visit, prefix] of pending) {
      const add = (path: string, change: Change): void => {
        changes[prefix + path] = change;
      };
      for (const property of visit.properties) add(property.name, propertyChange(visit.object, property, visit.before));
      for (const change of [...visit.relations, ...visit.parents]) {
        const { relation, links, members } = change;
        const old = links.map(({ target }) => target);
        if (old.length !== members.length || old.some((each, at) => each !== members[at]) || old.length === 0) {
          add(
            relation.name,
            relation.list ? { old, new: [...members] } : { old: old[0] ?? null, new: members[0] ?? null },
          );
        }
        for (const [path, edge] of Object.entries(this.#edges.get(change) ?? {})) add(path, edge);
      }
      for (const below of this.#below.get(visit) ?? []) {
        if (goesOn?.(below.depth - start.depth) === false) break;
        const { relation, index } = below.place!;
        pending.push([below, `${prefix}${relation.name}.${relation.list ? `${index}.` : ''}`]);
      }
    }
    return changes;
  }
}

function propertyChange(object: Stateful, property: PropertySchema, before: readonly unknown[] | null): Change {
  return { old: decodeValue(property, before?.[property.position]), new: fieldsOf(object)[property.name] ?? null };
}

function edgeChanges({ relation, edges }: RelationChange): Changes {
  const entries = (edges ?? []).flatMap((edge, index) =>
    changedProperties(edge).map((property) => [
      `${relation.name}.${relation.list ? `${index}.` : ''}$edge.${property.name}`,
      propertyChange(edge, property, stateOf(edge).stored),
    ]),
  );
  return Object.fromEntries(entries);
}

/** For each visit, those first met through it that lead to a change. */
function tree({ changed, unsettled }: Walk): Map<Visit, Visit[]> {
  const below = new Map<Visit, Visit[]>();
  const placed = new Set<Visit>();
  for (const visit of [...changed, ...unsettled]) {
    for (let each = visit; each.place && !placed.has(each); each = each.place.from) {
      placed.add(each);
      (below.get(each.place.from) ?? below.set(each.place.from, []).get(each.place.from)!).push(each);
    }
  }
  return below;
}

const reported = new WeakMap<Stateful, WrittenChanges>();

/** Makes `changes` answer with what was written, while `work` runs the hooks that follow a write. */
export async function reporting(written: WrittenChanges, work: () => Promise<void>): Promise<void> {
  const outer = written.walk.changed.map(({ object }) => [object, reported.get(object)] as const);
  for (const [object] of outer) reported.set(object, written);
  try {
    await work();
  } finally {
    for (const [object, before] of outer) {
      if (before) reported.set(object, before);
      else reported.delete(object);
    }
  }
}

/** Hides what was written from the before-hooks of a push that an after-hook makes. */
export function stopReporting(object: Stateful): void {
  reported.delete(object);
}

/** How many objects one call may always look at, and how often the calls in one push may look at each. */
const [FEW, TIMES] = [50, 8];
const looked = new WeakMap<object, number>();

/** Changes whose own fields are known, and whose paths are followed when they are asked for. */
function onDemand(find: (goesOn?: Limit) => Changes): Changes {
  const known = find(() => false);
  let whole = false;
  const upTo = (key?: string | symbol): Changes => {
    const steps = key === undefined ? Number.POSITIVE_INFINITY : String(key).split('.').length - 1;
    if (whole || steps === 0 || typeof key === 'symbol') return known;
    for (const [path, change] of Object.entries(find((depth) => depth <= steps)))
      if (path.includes('.')) known[path] ??= change;
    whole = key === undefined;
    return known;
  };
  return new Proxy(known, {
    get: (_, key) => Reflect.get(upTo(key), key),
    has: (_, key) => key in upTo(key),
    getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(upTo(key), key),
    ownKeys: () => Reflect.ownKeys(upTo()),
  });
}

/** Each hook of a push may ask, and each object may lead to all the others. So the work of one push is bounded. */
function withinBounds(push: object, size: number, find: (goesOn?: Limit) => Changes): Changes {
  const spent = looked.get(push) ?? 0;
  const most = Math.max(FEW, TIMES * (size + FEW) - spent);
  let count = 0;
  const found = find(() => count++ < most);
  looked.set(push, spent + count);
  return count > most ? onDemand(find) : found;
}

/** What a push of the object would write, by path. In an after-hook: what it has written. */
export function changes(object: Stateful): Record<string, Change> {
  const written = reported.get(modelObject('changes', object));
  const pending = (enters?: (other: Stateful, place: Placement) => boolean): Changes => {
    const walk = new Walk([object], false, enters);
    return new WrittenChanges(walk).of(walk.all[0]);
  };
  if (written)
    return withinBounds(written, written.walk.all.length, (goesOn) =>
      written.of(written.walk.visits.get(object)!, goesOn),
    );
  const { round } = ambient();
  if (!round?.walk?.visits.has(object) || !round.isOpen) return pending();
  // A parent that the push met first is above the object, and has hooks of its own.
  const isBelow = (other: Stateful, { relation, from }: Placement): boolean => {
    const visit = relation.kind === 'parent' ? round.walk!.visits.get(other) : undefined;
    return !visit || visit.place?.from.object === from.object;
  };
  return withinBounds(round, round.walk.all.length, (goesOn) => {
    const visit = round.written?.walk.visits.get(object);
    if (visit) return round.written!.of(visit, goesOn);
    return pending((other, place) => isBelow(other, place) && goesOn?.(place.from.depth + 1) !== false);
  });
}
