import { integer } from '../encode.js';
import { sortKeys } from '../query/order.js';
import { remembered } from '../query/remembered.js';
import { hasOneRoot, matchRoots, matchUnordered } from '../query/roots.js';
import type { Scope } from '../query/scope.js';
import type { Query } from '../query/tree.js';
import { CYPHER_5, Names } from '../statement.js';
import { EACH, MAX_OBJECTS } from './chunks.js';
import { ending, type Layout, project } from './projection.js';
import type { DescribedRead } from './reach.js';
import { isFiltered, type Selection } from './selection.js';

/** A read statement, and what its records hold. */
export interface CompiledRead {
  readonly statement: DescribedRead;
  readonly layout: Layout;
  /** The extras begin with the score of each root. */
  readonly scored?: boolean;
}

/** How a find is to be answered. */
export interface FindShape {
  readonly selection: Selection;
  readonly maxObjects: number;
  /** What a last column holds: the sort keys of each root, or how many roots there are on all pages. */
  readonly extras?: 'keys' | 'total' | undefined;
}

/** Binds `extras` to a list of one number. */
function bindTotal(scope: Scope, query: Query): string {
  const names = new Names('t');
  const { lines } = matchUnordered({ ...scope, names }, { ...query, limit: null, offset: null });
  Object.assign(scope.names.parameters, names.parameters);
  return `CALL () {\n${lines.join('\n')}\nRETURN [count(*)] AS extras }\n`;
}

function build(scope: Scope, query: Query, { selection, extras }: FindShape): CompiledRead {
  const lone = !extras && hasOneRoot(query);
  const layout = project(scope, selection, lone);
  const { lines, node, list, score } = matchRoots(scope, query);
  const listed = list !== undefined && !lone;
  let text = CYPHER_5;
  for (let at = 0; at < lines.length - (listed ? 1 : 0); at++) text += `\n${lines[at]}`;
  text += `\nWITH ${listed ? list : lone ? node : `collect(${node})`} AS stage0`;
  text += score ? `, ${lone ? `[${score}]` : `collect(${score})`} AS scores\n` : '\n';
  const keys = extras === 'keys' && `[${sortKeys(scope, query.model, query.order, EACH).join(', ')}]`;
  if (extras === 'total')
    text += bindTotal(scope, query) + ending(layout, { list: score ? 'scores + extras' : 'extras' });
  else if (score) text += ending(layout, { list: keys ? `scores + [${EACH} IN stage0 | ${keys}]` : 'scores' });
  else text += keys ? ending(layout, { row: keys }) : layout.text;
  const parameters = { ...scope.names.parameters, ...layout.parameters, [MAX_OBJECTS]: null };
  return { statement: { text, parameters }, layout };
}

/** Compiles the first, and for a graph with no recursion the only, statement of a find. The roots have shape 0. */
export function compileFind(scope: Scope, query: Query, find: FindShape): CompiledRead {
  const { selection, maxObjects, extras } = find;
  const compile = (inner: Scope): CompiledRead => build(inner, query, find);
  const variant = extras === 'keys' ? 1 : extras ? 2 : 0;
  const { statement, layout } = isFiltered(selection)
    ? compile(scope)
    : remembered(scope, selection, variant, query, compile);
  const { text, parameters } = statement as { text: string; parameters: Record<string, unknown> };
  parameters[MAX_OBJECTS] = integer(maxObjects);
  return { statement: { text, parameters, reads: { query, selection } }, layout, scored: query.search !== null };
}

/** The end of a statement that has an object in `node`: it returns that as a find would, and some values as extras. */
export function returnObject(
  scope: Scope,
  selection: Selection,
  node: string,
  extras: readonly string[] = [],
): { text: string; layout: Layout } {
  const layout = project(scope, selection, true);
  Object.assign(scope.names.parameters, layout.parameters, { [MAX_OBJECTS]: integer(Number.MAX_SAFE_INTEGER) });
  const start = `WITH ${node} AS stage0, [${extras.join(', ')}] AS extras\n`;
  return { text: start + ending(layout, { list: 'extras' }), layout };
}
