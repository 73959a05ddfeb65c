import type { ModelSchema } from '../../decorators/schema.js';
import type { Scope } from '../query/scope.js';
import { fieldVisible, objectVisible } from '../query/visibility.js';
import { labelsOf, quote, type Statement } from '../statement.js';

/** The eldest model of each hierarchy that is stored in the graph. */
export function storedBases(models: readonly ModelSchema[]): ModelSchema[] {
  return models.filter((each) => each.kind === 'entity' && each === each.base);
}

/** True unless a node is one of Holon's own. */
export const isUsers = (node: string): string => `none(label IN labels(${node}) WHERE label STARTS WITH '_Holon')`;

/** The hierarchies of which a rule can hide an object from the actor. */
export function guardedBases(scope: Scope): ModelSchema[] {
  return storedBases(scope.models).filter((base) => objectVisible(scope, base, 'n', null) !== null);
}

/** A row for each of these element ids that is of an object of a hierarchy which the actor may read. */
export function visibleAmong(scope: Scope, base: ModelSchema, elementIds: readonly string[]): Statement {
  const { names } = scope;
  return names.statement([
    `UNWIND ${names.parameter({ elementIds })}.elementIds AS elementId`,
    `MATCH (n:${quote(base.label)}) WHERE elementId(n) = elementId`,
    `WITH elementId, n WHERE ${objectVisible(scope, base, 'n', null) ?? 'true'} RETURN elementId`,
  ]);
}

/** What must hold for the actor to see an edge: it is not one of a field that is hidden, or that a rule hides. */
export function edgeConditions(scope: Scope, edge: string, ends: readonly [string, string]): string[] {
  const relations = new Set(scope.models.flatMap(({ kind, relations }) => (kind === 'entity' ? relations : [])));
  return [...relations].flatMap((relation) =>
    [ends, ends.toReversed()].flatMap(([holder, held]) => {
      const visible =
        relation.kind !== 'child' ? null : relation.hidden ? 'false' : fieldVisible(scope, relation, holder);
      if (visible === null) return [];
      const { direction } = relation;
      const pointing = direction === 'both' ? '' : ` AND startNode(${edge}) = ${direction === 'out' ? holder : held}`;
      const between = `${holder}${labelsOf(relation.model)} AND ${held}${labelsOf(relation.target)}`;
      const declared = `${edge}:${quote(relation.edgeType)}${pointing} AND ${between}`;
      return [`CASE WHEN ${declared} THEN coalesce(${visible}, false) ELSE true END`];
    }),
  );
}
