import { nodeById } from '../../statement.js';
import { lock } from '../locks.js';
import type { StoredNode } from '../plan.js';

/** The keys are dynamic, so the planner cannot read a value before the lock is taken. */
function holds(node: string, expected: string): string {
  const [now, was] = [`${node}[key]`, `${expected}[key]`];
  return `all(key IN keys(${expected}) WHERE coalesce(${now} = ${was}, ${now} IS NULL AND ${was} IS NULL))`;
}

/**
 * Locks the first of some nodes, finds the others, and goes on only if each is one node with the expected values.
 * The node `n0` has the parameters `$id0` and `$expect0`, and so on.
 */
export function findNamed(named: readonly StoredNode[]): string[] {
  const nodes = named.map((_, at) => `n${at}`);
  const [root, ...others] = named.map(({ kind }, at) => `MATCH ${nodeById(kind, nodes[at], `$id${at}`)}`);
  const expectations = named.flatMap(({ expect }, at) => (expect ? [` AND ${holds(nodes[at], `$expect${at}`)}`] : []));
  return [
    `${root} ${lock('n0')}`,
    ...(others.length > 0 ? [`WITH n0 ${others.join(' ')}`] : []),
    `WITH collect([${nodes.join(', ')}]) AS found`,
    `WITH ${nodes.map((node, at) => `found[0][${at}] AS ${node}`).join(', ')} WHERE size(found) = 1${expectations.join('')}`,
  ];
}
