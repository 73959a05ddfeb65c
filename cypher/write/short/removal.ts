import { familyOf, memoised, restrictingRelations } from '../../../decorators/hierarchy.js';
import type { ModelSchema } from '../../../decorators/schema.js';
import { encodeId } from '../../encode.js';
import { relationsBelow } from '../../ownership.js';
import { CYPHER_5, nodeById, quote, type Statement } from '../../statement.js';
import { contentOf, idKeys } from '../deletion.js';
import { lock } from '../locks.js';
import type { WritePlan } from '../plan.js';

/** `null` unless the types of the edges, followed forwards, lead to what a model owns and to nothing else. */
const searchFor = memoised((model: ModelSchema): { types: string[]; texts: string[] } | null => {
  const owning = relationsBelow([model]);
  const types = [...new Set(owning.map(({ edgeType }) => edgeType))];
  const all = [model, ...owning.map(({ target }) => target)].flatMap(familyOf).flatMap(({ relations }) => relations);
  const isOdd = all.some(
    (each) => each.kind === 'child' && (each.owned ? each.direction === 'in' : types.includes(each.edgeType)),
  );
  if (isOdd || model.id.keyless || restrictingRelations(model).length > 0) return null;
  const owned =
    types.length > 0 ? `WITH root MATCH (root)-[:${types.map(quote).join('|')}*0..]->(n)` : 'WITH root, root AS n';
  // Neo4j takes longer to plan each further clause and condition, so there are as few as can be. It asks for
  // one root, which still has its id once it is locked, and no edge whose marks differ from what the models declare.
  const search = `${CYPHER_5}
MATCH ${nodeById(model, 'root', '$id0')} ${lock('root')}
${owned} OPTIONAL MATCH (n)-[odd]-() WHERE odd._owner OR coalesce(odd._owned, false) <> (type(odd) IN $types)
WITH collect(DISTINCT n) AS nodes, collect(DISTINCT root) AS roots, count(odd) AS odd
WHERE [size(roots), roots[0][$key], odd] = [1, $id0, 0]`;
  const deletion = 'FOREACH (n IN nodes | DETACH DELETE n)\nRETURN null';
  const content = `WITH nodes, ${contentOf('nodes', '$idKeys')} AS content`;
  return { types, texts: [`${search}\n${deletion}`, `${search}\n${content}\n${deletion}, [content, []]`] };
});

/** One aggregate, in which every edge that owns is declared, is marked, and points away from the root. */
export function shortRemoval(
  { removed: [{ node, model }], reportsDeleted }: WritePlan,
  models: readonly ModelSchema[],
): Statement | null {
  const { base } = model;
  const key = base.id.storedName;
  const isById =
    node.lock && node.kind === base && !node.set && !node.nextVersion && Object.keys(node.expect ?? {}).join() === key;
  const search = isById && searchFor(base);
  if (!search) return null;
  const parameters = { id0: encodeId(node.id), key, types: search.types };
  return reportsDeleted
    ? { text: search.texts[1], parameters: { ...parameters, idKeys: idKeys(models) } }
    : { text: search.texts[0], parameters };
}
