import { reachableModels } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { relationsAbove } from '../ownership.js';
import { sourcesOf } from '../query/selectivity.js';
import { type Query, relationsOf } from '../query/tree.js';
import type { Statement } from '../statement.js';
import { type Selection, selectionsFrom } from './selection.js';

/** A statement that says what it was compiled from. */
export interface DescribedRead extends Statement {
  readonly reads?: { readonly query: Query; readonly selection?: Selection } | undefined;
}

/** The hierarchies that any path or access rule can meet from a model, its owners' included. */
export function modelsAround(start: ModelSchema, models: readonly ModelSchema[]): Set<ModelSchema> {
  const found = new Set(reachableModels([start]));
  for (const model of found) {
    const owners = model.persistent ? [] : relationsAbove(model, models).map((each) => each.model);
    for (const each of reachableModels(owners.filter((owner) => !found.has(owner)))) found.add(each);
  }
  return found;
}

/** The models whose nodes a find meets if no access rule applies, or `null` if it may meet any. */
export function modelsRead({ query, selection }: NonNullable<DescribedRead['reads']>): ModelSchema[] | null {
  const selections = selection ? selectionsFrom(selection) : [];
  if (!selections || query.search) return null;
  const steps = selections.flatMap((each) => each.steps);
  // An owned object that is not reached through its owner is read with its root, which may be of any label.
  const starts = selection ? [query.model, ...steps.flatMap(({ relation: r }) => (r.owned ? [] : [r.target]))] : [];
  if (starts.some(({ persistent }) => !persistent)) return null;
  const paths = [query, ...steps.flatMap(({ filter }) => filter ?? [])]
    .flatMap(({ where, order }) => [...(where ? sourcesOf(where) : []), ...order.map(({ column }) => column)])
    .flatMap((each) =>
      each.kind === 'column' && each.leaf.kind === 'count' ? [...each.steps, each.leaf.step] : each.steps,
    );
  const relations = [
    ...steps.map(({ relation }) => relation),
    ...paths.flatMap(relationsOf),
    ...selections.flatMap((each) => each.counts),
  ];
  return [query.model, ...relations.map(({ target }) => target)];
}
