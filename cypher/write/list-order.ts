import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { encodeId } from '../encode.js';
import { sortableId } from '../query/uncommitted.js';
import { arrow, CYPHER_5, idOf, labelsOf, Names, nodeById, quote, type Statement } from '../statement.js';

/** What orders the edges of a relation, and tells most of them apart: `[position, id]` of the edge `r` to `m`. */
export function edgeKey({ ordered, target }: RelationSchema): string {
  return `[${ordered ? 'coalesce(r._position, -1)' : '-1'}, coalesce(${idOf('m', target)}, '')]`;
}

/** The text after ORDER BY for edges whose `edgeKey` is `key`. `uncommitted` is as in `Scope`. */
export function edgeOrder({ target }: RelationSchema, key: string, uncommitted: boolean): string {
  const id = `${key}[1]`;
  const sortable = uncommitted ? sortableId({ names: new Names('order'), uncommitted }, target.id, id) : id;
  return sortable === id ? key : `${key}[0], ${sortable}`;
}

/** Reads every edge of a list in stored order, as its position, its member's id and its own properties. */
export function listOrder(
  model: ModelSchema,
  id: number | string,
  relation: RelationSchema,
  uncommitted: boolean,
): Statement {
  const values = (relation.edge?.properties ?? []).map(({ storedName }) => `r.${quote(storedName)}`);
  const text = `${CYPHER_5}
MATCH ${nodeById(model.base, 'n', '$id')}${arrow(relation, 'r')}(m${labelsOf(relation.target)})
RETURN r._position, ${idOf('m', relation.target)}, [${values.join(', ')}] ORDER BY ${edgeOrder(relation, edgeKey(relation), uncommitted)}`;
  return { text, parameters: { id: encodeId(id) } };
}

/** `(m:Book {id: …})`, where `id` is an expression. */
export function memberById({ target }: RelationSchema, id: string): string {
  return nodeById(target, 'm', id, labelsOf(target));
}

/**
 * Matches the edges `r` from `n` to the members `m` with some distinct ids. The subquery makes Neo4j find each member
 * first, and then search from the end that has fewer edges, so that a long list is not read.
 */
export function edgesTo(relation: RelationSchema, ids: string): string {
  return `UNWIND ${ids} AS id MATCH ${memberById(relation, 'id')} CALL (n, m) { MATCH (n)${arrow(relation, 'r')}(m) RETURN r }`;
}
