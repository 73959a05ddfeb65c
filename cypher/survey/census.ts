import { COUNTER } from '../indexes.js';
import { type ChildEdges, statement, targetOf } from '../migrations/targets.js';
import { quote, type Statement } from '../statement.js';

const isData = (node: string): string => `none(label IN labels(${node}) WHERE label STARTS WITH '_Holon')`;

/** `valueType` cannot tell bytes from a list of integers, nor which integers JavaScript can hold. */
const typeColumns = (value: string): string =>
  `valueType(${value}) AS type, count(*), ` +
  `max(CASE WHEN ${value} IS :: INTEGER | LIST<INTEGER> THEN any(each IN [] + ${value} WHERE NOT ${isSafe('each')}) END), ` +
  `min(CASE WHEN ${value} IS :: LIST<INTEGER> AND size(${value}) > 0 THEN elementId(x) END)`;

/** True where an Integer fits a JavaScript number. */
export function isSafe(value: string): string {
  return `(${Number.MIN_SAFE_INTEGER} <= ${value} <= ${Number.MAX_SAFE_INTEGER})`;
}

/** Rows of `[labels, count]`. */
export const COUNT_LABELS = statement([`MATCH (x) WHERE ${isData('x')}`, 'RETURN labels(x), count(*)']);

/** Rows of `[labels, property, type, count, has a large integer, an element with a list of integers]`. */
export const COUNT_PROPERTIES = statement([
  `MATCH (x) WHERE ${isData('x')} UNWIND keys(x) AS property`,
  `RETURN labels(x), property, ${typeColumns('x[property]')}`,
]);

/** Rows of `[start labels, type, end labels, marked _owned, marked _owner, count]`. */
export const COUNT_EDGES = statement([
  `MATCH (a)-[x]->(b) WHERE ${isData('a')} AND ${isData('b')}`,
  'RETURN labels(a), type(x), labels(b), coalesce(x._owned = true, false), coalesce(x._owner = true, false), count(*)',
]);

/** As `COUNT_PROPERTIES`, for one field's edges. The first column is an empty list. */
export function countEdgeProperties(edge: ChildEdges): Statement {
  return statement([
    `MATCH ${targetOf({ edge }).pattern} UNWIND keys(x) AS property`,
    `RETURN [], property, ${typeColumns('x[property]')}`,
  ]);
}

/** One row: how many of a field's `[edges, edges with a position, parents, children, pairs of the two]` there are. */
export function countEnds(edge: ChildEdges): Statement {
  return statement([
    `MATCH ${targetOf({ edge }).pattern}`,
    'WITH parent, child, count(x) AS edges, count(x._position) AS placed',
    'RETURN sum(edges), sum(placed), count(DISTINCT parent), count(DISTINCT child), count(*)',
  ]);
}

/** Rows of `[label]`: those for which Holon has counted ids. */
export const COUNTED_LABELS = statement([`MATCH (counter:${COUNTER}) RETURN counter.label`]);

/** One row: a property of one node or edge. */
export function sampleValue(of: 'node' | 'edge', id: string, property: string): Statement {
  const pattern = of === 'node' ? '(x)' : '()-[x]->()';
  return statement([`MATCH ${pattern} WHERE elementId(x) = $id RETURN x[$property]`], { id, property });
}

/** One row: `[no value repeats, all are UUIDs]`. */
export function judgeKey(label: string, property: string): Statement {
  return statement(
    [
      `MATCH (x:${quote(label)}) WITH x[$property] AS value WHERE value IS NOT NULL`,
      'RETURN count(DISTINCT value) = count(*),',
      "  min(toString(value) =~ '\\\\p{XDigit}{8}(-\\\\p{XDigit}{4}){3}-\\\\p{XDigit}{12}')",
    ],
    { property },
  );
}
