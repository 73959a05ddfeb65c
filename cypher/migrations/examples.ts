import { quote, type Statement } from '../statement.js';
import { match, statement, type Target } from './targets.js';

/** How many examples a refusal gives. */
export const EXAMPLES = 5;

/** `[name, value]` of the first of `$keys` that the node has. */
const known = (node: string): string =>
  `head([key IN $keys WHERE ${node}[key] IS NOT NULL | [key, ${node}[key]]] + [['element id', elementId(${node})]])`;

/** Some of a target, a row for each: `[name, value]` for a node, and two of those for the ends of an edge. */
export function examplesOf(target: Target, keys: readonly string[]): Statement {
  const nodes = target.holder === 'x' ? 'x' : 'parent, child';
  const columns = target.holder === 'x' ? known('x') : `${known('parent')}, ${known('child')}`;
  return statement([match(target), `WITH DISTINCT ${nodes} LIMIT ${EXAMPLES}`, `RETURN ${columns}`], { keys });
}

/** Rows of `[element id, [name, value]]`. */
export function identifyNodes(ids: readonly string[], keys: readonly string[]): Statement {
  return statement(['MATCH (x) WHERE elementId(x) IN $ids', `RETURN elementId(x), ${known('x')}`], { ids, keys });
}

/** One row: how many combinations of values several nodes have, and some as `[values, number of nodes]`. */
export function repeatedValues(label: string, properties: readonly string[]): Statement {
  const values = properties.map((property) => `x.${quote(property)}`);
  return statement([
    `MATCH (x:${quote(label)}) WHERE ${values.map((value) => `${value} IS NOT NULL`).join(' AND ')}`,
    `WITH [${values.join(', ')}] AS values, count(*) AS nodes WHERE nodes > 1 AND values = values`,
    `RETURN count(*), collect([values, nodes])[..${EXAMPLES}]`,
  ]);
}
