import type { IdSchema, PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { integer } from '../encode.js';
import { applying, type Change, COMPARABLE, DIFFERS } from '../operations/changes.js';
import { stillMatches } from '../operations/lock.js';
import { nextVersion } from '../operations/marks.js';
import type { Scope } from '../query/scope.js';
import type { Query } from '../query/tree.js';
import { arrow, idOf, labelsOf, quote, type Statement } from '../statement.js';
import { lock } from '../write/locks.js';
import type { Key } from './keys.js';

/** The id, or a property. */
export type Column = PropertySchema | IdSchema;

/** A single shared child, and the unique value by which it is compared. There is none if it only has to be absent. */
export type Link = readonly [RelationSchema, Column | undefined];

/** New values for many shared objects, in the driver's form. */
export interface Updates {
  /** Which objects may be changed. */
  readonly query: Query;
  readonly key: Key;
  /** What any change requires of an object, and its update times. */
  readonly change: Change;
  /** The lists of columns that the objects give values for. Each begins with the parts of the key. */
  readonly given: readonly (readonly Column[])[];
  /** The columns that only a push may change. */
  readonly fixed: readonly Column[];
  /** They are compared, and never changed. */
  readonly links: readonly Link[];
  /** `[its place in given, ...values, ...for each link: a list of the child's value or of none, or null for any]` */
  readonly each: readonly (readonly unknown[])[];
}

/**
 * Locks objects by a key, and sets the values that differ. It leaves alone each object of which a push must decide.
 * Its one row has the places in `each` that it changed, those that were the same, and the id and version that it marked.
 */
export function updateEach(scope: Scope, updates: Updates, token: string): Statement {
  const { query, key, change, links, each } = updates;
  const byKey = key.parts.map(({ storedName }, at) => `${quote(storedName)}: $rows.each[at][${at + 1}]`);
  const linked = links.map(([relation, column], at) => {
    const held = `[(n)${arrow(relation)}(m${labelsOf(relation.target)}) | ${column ? `m.${quote(column.storedName)}` : 'm'}]`;
    return `(given[${at - links.length}] IS NULL OR given[${at - links.length}] = ${held})`;
  });
  const plain = [
    stillMatches(scope, query),
    ...change.plain,
    ...linked,
    `all(row IN changes WHERE NOT row[0] IN $rows.fixed AND ${COMPARABLE})`,
  ];
  // Most values are plainly equal, and are spared the closer look.
  const unequal = 'column IN columns WHERE NOT coalesce(n[column[0]] = given[column[1]], false)';
  const lines = [
    `UNWIND range(0, size($rows.each) - 1) AS at MATCH (found:${quote(key.model.label)} {${byKey.join(', ')}})`,
    // Going through a list keeps Neo4j from using a value that it read before the lock.
    `${lock('found')} WITH at, collect(found) AS locked WHERE size(locked) = 1`,
    'WITH at, locked[0] AS n, $rows.each[at] AS given, $rows.columns[$rows.each[at][0]] AS columns',
    `WITH at, n, given, [row IN [${unequal} | [column[0], given[column[1]], column[2]]] WHERE ${DIFFERS}] AS changes`,
    `WHERE ${plain.join('\n  AND ')}`,
    ...applying(change),
    `FOREACH (once IN changes[..1] | SET ${nextVersion('n')})`,
    'WITH collect(CASE WHEN size(changes) > 0 THEN at END) AS changed, collect(CASE WHEN size(changes) = 0 THEN at END) AS same,',
    '  head(collect(CASE WHEN size(changes) > 0 THEN n END)) AS first',
    'SET first._write = $rows.token',
    `RETURN changed, same, ${idOf('first', query.model)}, first._version`,
  ];
  const columns = updates.given.map((some) =>
    some.map(({ storedName, type }, at) => [storedName, integer(at + 1), type === 'datetime']),
  );
  const fixed = updates.fixed.map(({ storedName }) => storedName);
  scope.names.parameters.rows = { ...change.rows, token, columns, fixed, each };
  return scope.names.statement(lines);
}
