import type { PropertySchema } from '../../decorators/schema.js';
import { integer } from '../encode.js';
import { propertyOf } from '../statement.js';
import { type Clause, whereOf } from './clauses.js';
import { isOpen } from './column.js';
import { derived, type Scope, spare } from './scope.js';
import type { IndexSearch, Query, Search, TextSearch, VectorSearch } from './tree.js';
import { fieldVisible, objectVisible } from './visibility.js';

/** The index is approximate, and finds the nearest few more surely when it is asked for more. */
export const MIN_NEIGHBOURS = 100;
/** Past this many neighbours, the index would set aside more memory than comparing every vector takes. */
export const MAX_NEIGHBOURS = 10_000;

/** How a statement finds and scores the objects of a search. `clauses`, if there are any, bind the node. */
export interface SearchStart {
  readonly clauses: readonly Clause[];
  readonly conditions: readonly (string | null)[];
  readonly score: string;
}

/** The condition that a score is high enough, or `null` if any will do. */
export const atLeast = (scope: Scope, score: string, search: Search): string | null =>
  search.minScore === null ? null : `${score} >= ${derived(scope, search, ({ minScore }) => minScore)}`;

/** The parameter for the vector of a search. */
export const vectorOf = (scope: Scope, search: VectorSearch): string => derived(scope, search, ({ vector }) => vector);

/** How many of the best matches a query needs, or `null` if it needs them all. */
export const depthOf = ({ order, limit, offset }: Query): number | null =>
  order.length > 0 || limit === null ? null : limit + (offset ?? 0);

/** How many neighbours to ask the vector index for, or 0 if a filter could leave too few of them. */
function neighboursFor(scope: Scope, query: Query, { fields: [field], firstChoice }: VectorSearch): number {
  if (firstChoice) return firstChoice.neighbours;
  const { model, where } = query;
  const ruled = objectVisible(spare(scope), model, 'n', null) ?? fieldVisible(spare(scope), field, 'n');
  const wanted = depthOf(query);
  if (where || ruled || wanted === null || wanted > MAX_NEIGHBOURS || model !== field.model) return 0;
  return Math.max(wanted, MIN_NEIGHBOURS);
}

/** Whether the objects of a search come from its index, and not from the filter. */
export const startsAtIndex = (scope: Scope, query: Query, search: IndexSearch): boolean =>
  search.kind === 'fulltext' || neighboursFor(scope, query, search) > 0;

const callOf = ({ names }: Scope, { kind, index }: IndexSearch, given: string, node: string): string =>
  `CALL db.index.${kind}.queryNodes(${names.parameter(index.name)}, ${given}) YIELD node AS ${node}`;

/**
 * Lucene adds up the scores of the fields, each of which depends on that field alone. So a field with a read rule is
 * searched by itself, and counts only where the actor may read it. Lucene's own syntax can name any field, and so
 * needs them all to be readable.
 */
function textStart(scope: Scope, search: TextSearch, node: string): SearchStart {
  const { names } = scope;
  const { fields, plain } = search;
  const score = names.variable('score');
  const call = (text: (search: TextSearch) => string): string =>
    `${callOf(scope, search, derived(scope, search, text), node)}, score AS ${score}`;
  const open = fields.filter((field) => isOpen(scope, { kind: 'property', field }));
  const highEnough = atLeast(scope, score, search);
  if (!plain || fields.length === 1 || open.length === fields.length) {
    const visible = fields.map((field) => fieldVisible(scope, field, node));
    return { clauses: [{ text: call(({ query }) => query) }], conditions: [...visible, highEnough], score };
  }
  const inField = ({ storedName }: PropertySchema, query: string): string =>
    `${storedName.replace(/[^\p{L}\p{N}_]/gu, '\\$&')}:(${query})`;
  const groups = [open, ...fields.filter((field) => !open.includes(field)).map((field) => [field])];
  const parts = groups
    .filter((group) => group.length > 0)
    .map(
      (group) =>
        `${call(({ query }) => group.map((field) => inField(field, query)).join(' '))}${whereOf([fieldVisible(scope, group[0], node)])} RETURN ${node}, ${score}`,
    );
  const text = `CALL () { ${parts.join(' UNION ALL ')} } WITH ${node}, sum(${score}) AS ${score}`;
  return { clauses: [{ text }], conditions: [highEnough], score };
}

/** The exact score of a node, and what must hold for it to have one. `indexed` says that the index holds its vector. */
export function similarityOf(
  scope: Scope,
  search: VectorSearch,
  node: string,
  vector: string,
  indexed: boolean,
): Omit<SearchStart, 'clauses'> {
  const { fields, similarity } = search;
  const [stored, x] = [propertyOf(node, fields[0]), scope.names.variable('x')];
  // The function fails on a stored vector that the index merely leaves out.
  const usable = [`size(${stored}) = size(${vector})`];
  if (!indexed) usable.push(`all(${x} IN ${stored} WHERE abs(${x}) < 3.4e38)`);
  if (similarity === 'cosine') usable.push(`any(${x} IN ${stored} WHERE abs(${x}) > 1e-45)`);
  const score = `vector.similarity.${similarity}(${stored}, ${vector})`;
  const highEnough = atLeast(scope, score, search);
  return { score, conditions: highEnough ? [`CASE WHEN ${usable.join(' AND ')} THEN ${highEnough} END`] : usable };
}

function vectorStart(scope: Scope, query: Query, search: VectorSearch, node: string): SearchStart {
  const { names } = scope;
  const count = neighboursFor(scope, query, search);
  const vector = search.firstChoice?.parameter ?? vectorOf(scope, search);
  const visible = fieldVisible(scope, search.fields[0], node);
  const call = count > 0 && callOf(scope, search, `${names.parameter(integer(count))}, ${vector}`, node);
  if (call && search.firstChoice) {
    const score = names.variable('score');
    return { clauses: [{ text: `${call}, score AS ${score}` }], conditions: [visible], score };
  }
  // The index scores rounded vectors, so what it finds is scored again.
  const { score, conditions } = similarityOf(scope, search, node, vector, count > 0);
  return { clauses: call ? [{ text: call }] : [], conditions: [...conditions, visible], score };
}

/** Compiles the search of one index for the objects in `node`. */
export function searchStart(scope: Scope, query: Query, search: IndexSearch, node: string): SearchStart {
  return search.kind === 'fulltext' ? textStart(scope, search, node) : vectorStart(scope, query, search, node);
}
