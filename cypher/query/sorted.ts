import { integer } from '../encode.js';
import { idOf } from '../statement.js';
import { afterText } from './after.js';
import { type Candidates, candidates } from './candidates.js';
import { linesOf } from './clauses.js';
import { columnText } from './column.js';
import { keyOf, keysText } from './order.js';
import { derived, PAGING, type Scope } from './scope.js';
import { hasBetterStart } from './selectivity.js';
import { isText } from './stored/choose.js';
import { markedText } from './text-order.js';
import type { Order, Query } from './tree.js';

/** Clauses, and the variable in which they leave the roots. No other variable of theirs may be relied on. */
export interface Roots {
  readonly lines: readonly string[];
  readonly node: string;
  /** Where the last clause only unwinds the roots: the expression for their list. */
  readonly list?: string;
  /** For a search that is sorted: the variable that holds each root's score. */
  readonly score?: string | undefined;
}

/** The list of some roots, as a subquery. Inside CASE, Neo4j runs it only if its branch is taken. */
export const collected = ({ lines, node }: Roots, lead = ''): string =>
  `COLLECT {${lead}\n${lines.join('\n')}\nRETURN ${node} }`;

/** Narrows the matches to some that the index of the first sort key holds. */
export interface Seek {
  /** Takes the stored value, and the sort key that is made of it. */
  conditions(stored: string, key: string): (string | null)[];
  /** The matches have the order of their stored values, so the index gives it. */
  readonly inOrder: boolean;
  /** As in `Frame.byForm`. */
  readonly form?: string;
}

/** The parameter for a query's limit, with `skipped` added to its offset. */
export const limitOf = (scope: Scope, query: Query, skipped = false): string =>
  derived(scope, query, ({ limit, offset }) => integer(limit! + (skipped ? (offset ?? 0) : 0)), PAGING);

/** The SKIP and LIMIT of a query. */
export function paging(scope: Scope, query: Query): string {
  const skip = query.offset === null ? '' : ` SKIP ${derived(scope, query, ({ offset }) => integer(offset!), PAGING)}`;
  return query.limit === null ? skip : `${skip} LIMIT ${limitOf(scope, query)}`;
}

/** As `sortCandidates`, for those of a query with no search. */
export function sorted(
  scope: Scope,
  query: Query,
  order: readonly Order[],
  page: string,
  seek?: Seek,
): Roots & { readonly key?: string } {
  return sortCandidates(scope, query, candidates(scope, query, seek && order[0].column, seek?.form), order, page, seek);
}

/** Clauses that match the distinct roots of a query, sort them, and end with `page`. `key` holds the first key. */
export function sortCandidates(
  scope: Scope,
  query: Query,
  { frame, score, joins, repeats, ...found }: Candidates,
  order: readonly Order[],
  page: string,
  seek?: Seek,
): Roots & { readonly key?: string } {
  const { names } = scope;
  const { node } = frame;
  const keys = order.map((each) => keyOf(scope, each, frame));
  const id = idOf(node, query.model);
  // Naming the id lets its index give the order, and must not lure the planner away from a better start.
  const named = order.length === 1 ? !hasBetterStart(query.where) : !joins && !seek;
  const stored = seek && columnText(scope, order[0].column, [frame]);
  const conditions = [
    query.model.id.keyless ? null : `${named ? id : `coalesce(${id})`} IS NOT NULL`,
    ...(seek?.conditions(stored!, keys[0].text) ?? []),
  ];
  const clauses = found.clauses(conditions);
  if (keys.length === 0) return { lines: [...linesOf(clauses), ...(repeats ? [`WITH DISTINCT ${node}`] : [])], node };

  // Keys become variables, so that each is worked out once.
  const variables = new Map<string, string>();
  const bind = (text: string): string => variables.get(text) ?? variables.set(text, names.variable('k')).get(text)!;
  const sortBy = keys.map((key, at) => {
    const each = at === 0 && seek?.inOrder ? { text: stored!, descending: key.descending, nullable: false } : key;
    const marks = query.marksText && isText(order[at].column.type);
    return { ...each, text: bind(marks ? markedText(names, each.text) : each.text) };
  });
  const scored = score ? bind(score) : undefined;
  if (scored && query.order.length === 0) sortBy.unshift({ text: scored, descending: true, nullable: false });
  const after =
    query.after &&
    afterText(
      scope,
      query,
      order,
      keys.map((key) => ({ ...key, text: bind(key.text) })),
    );
  const items = Array.from(variables, ([text, variable]) => `, ${text} AS ${variable}`).join('');
  const bound = `WITH ${repeats ? 'DISTINCT ' : ''}${node}${items}`;
  const sort = `ORDER BY ${keysText(sortBy)}${page}`;
  if (after) clauses.push({ text: bound, where: [after] }, { text: `WITH * ${sort}` });
  else clauses.push({ text: `${bound} ${sort}` });
  return { lines: linesOf(clauses), node, key: sortBy[0].text, score: scored };
}
