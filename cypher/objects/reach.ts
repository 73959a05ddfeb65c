import type { ModelSchema } from '../../decorators/schema.js';
import type { Scope } from '../query/scope.js';
import { fieldVisible, objectVisible } from '../query/visibility.js';
import { labelsOf, type Names, quote } from '../statement.js';

/** The eldest model of each hierarchy that is stored in the graph. */
export function storedBases(models: readonly ModelSchema[]): ModelSchema[] {
  return models.filter((each) => each.kind === 'entity' && each === each.base);
}

/** True where a node has the label of any model, whatever other labels it has. */
export function isModelled({ models }: Scope, node: string): string {
  const labels = models.filter(({ kind }) => kind === 'entity').map(({ label }) => quote(label));
  return labels.length > 0 ? `${node}:${labels.join('|')}` : 'false';
}

/** True where an edge is marked to say that `owner` owns its other end. */
export function owns(owner: string, edge: string): string {
  return `coalesce(CASE startNode(${edge}) WHEN ${owner} THEN ${edge}._owned ELSE ${edge}._owner END, false)`;
}

/** A pattern from a node to each of its owners, at any height. */
export function ownersPattern(names: Names, node: string, to: string): string {
  const [owned, edge, owner] = ['b', 'r', 'a'].map((stem) => names.variable(stem));
  return `(${node}) ((${owned})-[${edge}]-(${owner}) WHERE ${owns(owner, edge)})+ (${to})`;
}

/** Conditions that each hold where a node has a model whose rules hide it. */
function hiddenByRules(scope: Scope, node: string): string[] {
  return storedBases(scope.models).flatMap((base) => {
    const visible = objectVisible(scope, base, node, null);
    return visible === null ? [] : [`(${node}:${quote(base.label)} AND NOT coalesce(${visible}, false))`];
  });
}

/** What must hold for the actor to see a node. One without a class is hidden along with an owner that has one. */
export function nodeConditions(scope: Scope, node: string, modelled: 'with models' | 'without models'): string[] {
  const owner = scope.names.variable('o');
  const above = hiddenByRules(scope, owner);
  return [
    `none(label IN labels(${node}) WHERE label STARTS WITH '_Holon')`,
    ...(modelled === 'with models' ? hiddenByRules(scope, node) : [isModelled(scope, node)]).map(
      (each) => `NOT ${each}`,
    ),
    ...(above.length > 0
      ? [`NOT EXISTS { ${ownersPattern(scope.names, node, owner)} WHERE ${above.join(' OR ')} }`]
      : []),
  ];
}

/** What must hold for the actor to see an edge: it is not one of a field that is hidden, or that a rule hides. */
export function edgeConditions(scope: Scope, edge: string, ends: readonly [string, string]): string[] {
  const relations = new Set(scope.models.flatMap(({ kind, relations }) => (kind === 'entity' ? relations : [])));
  return [...relations].flatMap((relation) =>
    [ends, ends.toReversed()].flatMap(([holder, held]) => {
      const visible =
        relation.kind !== 'child' ? null : relation.hidden ? 'false' : fieldVisible(scope, relation, holder);
      if (visible === null) return [];
      const start = relation.direction === 'out' ? holder : held;
      const between = `${holder}${labelsOf(relation.model)} AND ${held}${labelsOf(relation.target)}`;
      const declared = `${edge}:${quote(relation.edgeType)} AND startNode(${edge}) = ${start} AND ${between}`;
      return [`NOT (${declared} AND NOT coalesce(${visible}, false))`];
    }),
  );
}
