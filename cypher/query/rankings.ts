import { integer } from '../encode.js';
import { type Candidates, candidates } from './candidates.js';
import { type Clause, filtered } from './clauses.js';
import { totalOrder } from './order.js';
import type { Scope } from './scope.js';
import { atLeast, depthOf, MAX_NEIGHBOURS, MIN_NEIGHBOURS, similarityOf, vectorOf } from './search.js';
import { collected, type Roots, sortCandidates } from './sorted.js';
import type { HybridSearch, IndexSearch, Query, VectorSearch } from './tree.js';

/** The usual constant of reciprocal rank fusion, which keeps one first place from outweighing all others. */
const RANK_OFFSET = 60;
/** How many places of each ranking add up. */
const FUSED_RANKS = 100;
/** How many neighbours are asked for, for each object that is wanted. */
const SURPLUS = 4;
/** How many of those that pass are scored exactly, for each that is wanted. The index scores rounded vectors. */
const RESCORED = 2;

/** The best matches of one search that pass a query's filter, the best first. */
function ranking(scope: Scope, { model, where }: Query, search: IndexSearch, limit: number | null): Roots {
  const query = { model, where, order: [], limit, offset: null, search };
  const page = limit === null ? '' : ` LIMIT ${scope.names.parameter(integer(limit))}`;
  return sortCandidates(scope, query, candidatesOf(scope, query), totalOrder(model, []), page);
}

const bound = ({ lines, node }: Roots, list: string): Clause => ({
  text: `CALL () {\n${lines.join('\n')}\nRETURN collect(${node}) AS ${list} }`,
});

/** Candidates that some clauses, of which the last is a WITH, have already filtered. */
function ranked(clauses: Clause[], node: string, score: string): Candidates {
  const frame = { node, joined: new Map() };
  return { frame, score, joins: false, repeats: false, clauses: (conditions) => filtered(clauses, conditions) };
}

/** Filters the nearest that the index gives. If too few of them pass, it compares every vector that passes instead. */
function nearestFirst(scope: Scope, query: Query, search: VectorSearch, wanted: number): Candidates {
  const { names } = scope;
  const [first, node, parameter] = [names.variable('first'), names.variable(), vectorOf(scope, search)];
  // A page that only minScore leaves short is no reason to compare them all.
  const best = (neighbours: number): Roots =>
    ranking(
      scope,
      query,
      { ...search, approximate: false, minScore: null, firstChoice: { parameter, neighbours } },
      neighbours > 0 ? wanted * RESCORED : wanted,
    );
  const [near, exact] = [best(Math.min(Math.max(wanted * SURPLUS, MIN_NEIGHBOURS), MAX_NEIGHBOURS)), best(0)];
  const full = `size(${first}) >= ${names.parameter(integer(wanted))}`;
  const { score, conditions } = similarityOf(scope, search, node, parameter, true);
  const clauses = [
    bound(near, first),
    { text: `UNWIND CASE WHEN ${full} THEN ${first} ELSE ${collected(exact)} END AS ${node}` },
    { text: `WITH ${node}`, where: conditions },
  ];
  return ranked(clauses, node, score);
}

/**
 * Fuses rankings by reciprocal rank. An object that is past the places that add up, in every ranking, goes by its best
 * place alone. So no score depends on how far the rankings were read, and pages agree with each other.
 */
function fused(scope: Scope, query: Query, search: HybridSearch): Candidates {
  const { parts } = search;
  const stems = ['ranking', 'rank', 'n', 'sum', 'best', 'score'];
  const [each, rank, node, sum, best, score] = stems.map((stem) => scope.names.variable(stem));
  const wanted = depthOf(query);
  const rankings = parts.map((part) =>
    ranking(scope, query, part, wanted === null ? null : Math.max(wanted, FUSED_RANKS)),
  );
  const lists = parts.map(() => scope.names.variable('ranking'));
  const share = (place: string): string => `1.0 / (${RANK_OFFSET} + ${place})`;
  const added = `sum(CASE WHEN ${rank} <= ${FUSED_RANKS} THEN ${share(rank)} END)`;
  const clauses = [
    ...rankings.map((one, at) => bound(one, lists[at])),
    { text: `UNWIND [${lists.join(', ')}] AS ${each} UNWIND range(1, size(${each})) AS ${rank}` },
    { text: `WITH ${each}[${rank} - 1] AS ${node}, ${added} AS ${sum}, min(${rank}) AS ${best}` },
    {
      text: `WITH ${node}, CASE WHEN ${sum} > 0 THEN ${sum} ELSE ${share(best)} END AS ${score}`,
      where: [atLeast(scope, score, search)],
    },
  ];
  return ranked(clauses, node, score);
}

/** The candidates of any query. A hybrid or an approximate search takes them from rankings of its own. */
export function candidatesOf(scope: Scope, query: Query): Candidates {
  const { search } = query;
  if (search?.kind === 'hybrid') return fused(scope, query, search);
  const wanted = search?.kind === 'vector' && search.approximate ? depthOf(query) : null;
  if (wanted === null || wanted > MAX_NEIGHBOURS) return candidates(scope, query);
  return nearestFirst(scope, query, search as VectorSearch, wanted);
}
