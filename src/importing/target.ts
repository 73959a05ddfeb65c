import type { Query } from '../../cypher/query/tree.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { UsageError } from '../errors.js';
import { type ScopeOptions, withinScopes } from '../operations/targets.js';
import { UndirectedEdges } from './undirected.js';

/** What the batches of one import have in common. */
export interface Target {
  /** Finds the stored objects that rows may change. */
  readonly within: Query;
  readonly undirected: UndirectedEdges;
  /** The latest batch has mostly created objects, so the next one looks for its keys before it sends its values. */
  expectsNew: boolean;
}

/** The target of a new import. It refuses a model whose objects cannot be stored by themselves. */
export function targetFor(model: ModelSchema, options: ScopeOptions): Target {
  if (!model.persistent) {
    throw new UsageError(
      `${model.name} is owned, so it cannot be imported by itself. Give it in the rows of its owner.`,
    );
  }
  const within = withinScopes({ model, where: null, order: [], limit: null, offset: null, search: null }, options);
  return { within, undirected: new UndirectedEdges(), expectsNew: false };
}
