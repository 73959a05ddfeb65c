import { memoised } from '../../../decorators/hierarchy.js';
import type { ModelSchema } from '../../../decorators/schema.js';
import { encodeId } from '../../encode.js';
import { relationsBelow } from '../../ownership.js';
import { CYPHER_5, quote, type Statement } from '../../statement.js';
import { type StoredNode, storedNode } from '../plan.js';
import { findNamed } from './named.js';

/** `null` if the model owns through an edge that points at the owner, which a plain search cannot follow. */
const textFor = memoised((model: ModelSchema): string | null => {
  const relations = relationsBelow([model]);
  if (relations.some(({ direction }) => direction === 'in')) return null;
  const types = [...new Set(relations.map(({ edgeType }) => quote(edgeType)))];
  const owns = `r._owner IS NOT NULL${types.length > 0 ? ` OR r:${types.join('|')}` : ''}`;
  return `${CYPHER_5}
${findNamed([{ ...storedNode(model, 0, true), expect: {} }]).join('\n')}
WITH COLLECT { MATCH (n0)-[*0.. {_owned: true}]->(owned) RETURN DISTINCT owned } AS aggregate
WHERE NOT EXISTS { UNWIND aggregate AS n MATCH (n)-[r]-() WHERE CASE r._owned WHEN true THEN false ELSE ${owns} END }
FOREACH (n IN aggregate | DETACH DELETE n)
RETURN null`;
});

/** One aggregate, in which every edge that owns is marked and points away from the root. */
export function shortRemoval(node: StoredNode, { base }: ModelSchema): Statement | null {
  const text = node.lock && node.kind === base && node.expect && !node.set && !node.nextVersion && textFor(base);
  return text ? { text, parameters: { id0: encodeId(node.id), expect0: node.expect } } : null;
}
