import { familyOf, memoised } from '../../decorators/hierarchy.js';
import type { ModelSchema, PropertySchema, RelationSchema } from '../../decorators/schema.js';
import type { Condition, Order } from '../query/tree.js';

/** Narrows the members of an included relation. */
export interface StepFilter {
  readonly where: Condition | null;
  readonly order: readonly Order[];
  readonly limit: number | null;
  readonly offset: number | null;
  /** Only the members with these distinct ids, at a cost that does not grow with the list. The others are not counted. */
  readonly memberIds?: readonly (number | string)[];
}

/** A relation to load, and what to load of its members. */
export interface Step {
  readonly relation: RelationSchema;
  readonly to: Selection;
  readonly filter: StepFilter | null;
}

/** What to load of an object and, step by step, of those it leads to. On cyclic models it is cyclic too. */
export interface Selection {
  readonly model: ModelSchema;
  /** How many edges are followed; `null` where the steps are chosen otherwise. */
  readonly depth: number | null;
  /** Spelt out by `include`, and so finite. */
  readonly listed: boolean;
  readonly steps: readonly Step[];
  readonly counts: readonly RelationSchema[];
  /** The lazy properties to load. */
  readonly lazy?: readonly PropertySchema[] | undefined;
}

/** The relations of a model and of its subclasses. */
export const familyRelations = memoised((model: ModelSchema): readonly RelationSchema[] => [
  ...new Set(familyOf(model).flatMap(({ relations }) => relations)),
]);

/** The lazy properties of a model and of its subclasses. */
export const familyLazyProperties = memoised((model: ModelSchema): readonly PropertySchema[] => [
  ...new Set(familyOf(model).flatMap(({ lazyProperties }) => lazyProperties)),
]);

/** The steps are made on first use, since they may lead back here. */
function lazySelection(
  model: ModelSchema,
  depth: number | null,
  next: (relation: RelationSchema) => Selection | null,
  lazy?: Selection['lazy'],
): Selection {
  let steps: Step[] | undefined;
  return {
    model,
    depth,
    listed: false,
    counts: [],
    lazy,
    get steps() {
      steps ??= familyRelations(model).flatMap((relation) => {
        const to = relation.kind === 'child' ? next(relation) : null;
        return to ? [{ relation, to, filter: null }] : [];
      });
      return steps;
    },
  };
}

const byDepth = memoised((_model: ModelSchema) => new Map<number, Selection>());

/** Everything within `depth` non-lazy `@Child` edges. The same arguments give the same selection. */
export function toDepth(model: ModelSchema, depth: number): Selection {
  const known = byDepth(model);
  if (!known.has(depth)) {
    const next = ({ target, lazy }: RelationSchema): Selection | null =>
      depth > 0 && !lazy ? toDepth(target, depth - 1) : null;
    known.set(depth, lazySelection(model, depth, next));
  }
  return known.get(depth)!;
}

/** All that an object owns, and every link from those to a shared object: enough to store it again. */
export const wholeOf: (model: ModelSchema) => Selection = memoised((model: ModelSchema) =>
  lazySelection(
    model,
    null,
    ({ target, owned }) => (owned ? wholeOf(target) : toDepth(target, 0)),
    familyLazyProperties(model),
  ),
);

/** All that an object owns, with the shared children that are not lazy: what a remove reports. */
export const ownedBy: (model: ModelSchema) => Selection = memoised((model: ModelSchema) =>
  lazySelection(model, null, ({ target, owned, lazy }) => (owned ? ownedBy(target) : lazy ? null : toDepth(target, 0))),
);

/** One field of a model: a lazy property, a `@Child` with all that it leads to, or a `@Parent` with nothing. */
export const throughOnly = memoised((model: ModelSchema) =>
  memoised((field: RelationSchema | PropertySchema): Selection => {
    const only = { model, depth: null, listed: true, steps: [], counts: [] };
    if (field.kind === 'property') return { ...only, lazy: [field] };
    const to = toDepth(field.target, field.kind === 'child' ? Number.POSITIVE_INFINITY : 0);
    return { ...only, steps: [{ relation: field, to, filter: null }] };
  }),
);

/** Whether an object that was loaded with `loaded` has all that `wanted` asks for. */
export function covers(loaded: Selection, wanted: Selection): boolean {
  return loaded.model === wanted.model && wanted.depth !== null && (loaded.depth ?? 0) >= wanted.depth;
}

/** A selection with a depth leads to another for each level, however many that is. */
const MAX_SELECTIONS = 256;

/** Every selection that one leads to, itself first, or `null` if they are very many. */
export function selectionsFrom(root: Selection): Selection[] | null {
  const found = new Set([root]);
  for (const { steps } of found) {
    for (const { to } of steps) if (found.add(to).size > MAX_SELECTIONS) return null;
  }
  return [...found];
}

/** Whether a selection holds values of its own. It is then made for one call, and its statement is not worth keeping. */
export const isFiltered: (selection: Selection) => boolean = memoised(
  ({ listed, steps }: Selection) => listed && steps.some(({ filter, to }) => filter !== null || isFiltered(to)),
);
