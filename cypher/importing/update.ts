import type { PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { applying, type Change, COMPARABLE, DIFFERS } from '../operations/changes.js';
import { stillMatches } from '../operations/lock.js';
import { nextVersion } from '../operations/marks.js';
import type { Scope } from '../query/scope.js';
import type { Query } from '../query/tree.js';
import { arrow, idOf, labelsOf, nodeById, type Statement } from '../statement.js';
import { lock } from '../write/locks.js';

/** New values for many shared objects, in the driver's form. */
export interface Updates {
  /** Which objects may be changed. */
  readonly query: Query;
  /** What any change requires of an object, and its update times. */
  readonly change: Change;
  /** The lists of properties that the objects give values for. */
  readonly given: readonly (readonly PropertySchema[])[];
  /** The properties that only a push may change. */
  readonly fixed: readonly PropertySchema[];
  /** Single shared children, which are compared and never changed. */
  readonly relations: readonly RelationSchema[];
  /** `[id, its place in given, ...values, ...for each relation: the child's id, false for none, null for any]` */
  readonly each: readonly (readonly unknown[])[];
}

/**
 * Locks objects in the given order, and sets the values that differ. It leaves alone each object of which a push must
 * decide. Its one row has the ids that it changed, those that had their values already, and the first one's version.
 */
export function updateEach(scope: Scope, updates: Updates, token: string): Statement {
  const { query, change, relations, each } = updates;
  const linked = relations.map((relation, at) => {
    const given = `given[${at - relations.length}]`;
    const held = `[(n)${arrow(relation)}(m${labelsOf(relation.target)}) | ${idOf('m', relation.target)}]`;
    return `CASE ${given} WHEN false THEN size(${held}) = 0 ELSE ${given} IS NULL OR ${held} = [${given}] END`;
  });
  const plain = [
    stillMatches(scope, query),
    ...change.plain,
    ...linked,
    `all(row IN changes WHERE NOT row[0] IN $rows.fixed AND ${COMPARABLE})`,
  ];
  const pairs = '[at IN range(0, size(names) - 1) | [names[at][0], given[at + 2], names[at][1]]]';
  const lines = [
    `UNWIND $rows.each AS given MATCH ${nodeById(query.model.base, 'found', 'given[0]')} ${lock('found')}`,
    // Going through a list keeps Neo4j from using a value that it read before the lock.
    'WITH collect([found, given]) AS locked',
    'UNWIND locked AS pair WITH pair[0] AS n, pair[1] AS given, $rows.names[pair[1][1]] AS names',
    `WITH n, given, [row IN ${pairs} WHERE ${DIFFERS}] AS changes`,
    `WHERE ${plain.join('\n  AND ')}`,
    ...applying(change),
    `FOREACH (once IN changes[..1] | SET ${nextVersion('n')})`,
    'WITH collect(CASE WHEN size(changes) > 0 THEN [n, given[0]] END) AS changed,',
    '  collect(CASE WHEN size(changes) = 0 THEN given[0] END) AS same',
    'WITH changed, same, changed[0][0] AS first SET first._write = $rows.token',
    'RETURN [pair IN changed | pair[1]], same, first._version',
  ];
  const names = updates.given.map((some) => some.map(({ storedName, type }) => [storedName, type === 'datetime']));
  const fixed = updates.fixed.map(({ storedName }) => storedName);
  scope.names.parameters.rows = { ...change.rows, token, names, fixed, each };
  return scope.names.statement(lines);
}
