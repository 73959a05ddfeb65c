import { integer } from '../encode.js';
import { sortKeys } from '../query/order.js';
import { rememberedRoots } from '../query/remembered.js';
import { hasOneRoot, matchRoots } from '../query/roots.js';
import type { Scope } from '../query/scope.js';
import type { Query } from '../query/tree.js';
import { CYPHER_5, type Statement } from '../statement.js';
import { EACH, MAX_OBJECTS, returning, rowsAt } from './chunks.js';
import { type Projection, project } from './projection.js';
import type { Selection } from './selection.js';
import type { Shape } from './shape.js';
import type { Tables } from './tables.js';

/**
 * A read statement. Each of its records is one list with a column for each shape, which holds the rows of some
 * objects. A read past its `maxObjects` returns one record whose columns are null.
 */
export interface CompiledRead {
  readonly statement: Statement;
  readonly shapes: readonly Shape[];
}

/** How a find is to be answered. */
export interface FindShape {
  readonly selection: Selection;
  readonly maxObjects: number;
  /** Adds a last column with the sort keys of the record's roots. */
  readonly withKeys: boolean;
}

/** Puts the clauses that find the roots before those that take them in `stage0`. */
function startWithRoots(scope: Scope, query: Query, find: FindShape, lone: boolean, rest: string): Statement {
  const { lines, node, list } = (find.withKeys ? matchRoots : rememberedRoots)(scope, query);
  const listed = list !== undefined && !lone;
  let text = CYPHER_5;
  for (let at = 0; at < lines.length - (listed ? 1 : 0); at++) text += `\n${lines[at]}`;
  const { parameters } = scope.names;
  parameters[MAX_OBJECTS] = integer(find.maxObjects);
  return { text: `${text}\nWITH ${listed ? list : lone ? node : `collect(${node})`} AS stage0\n${rest}`, parameters };
}

/** The clauses that take the roots, with a last column of sort keys if the find asks for them. */
function restOf(
  scope: Scope,
  { model, order }: Query,
  { withKeys }: FindShape,
  { clauses, columns, text }: Pick<Projection, 'clauses' | 'columns' | 'text'>,
): string {
  if (!withKeys) return text;
  return clauses + returning([...columns, rowsAt(0, `[${sortKeys(scope, model, order, EACH).join(', ')}]`)]);
}

/** Whether a find can be compiled for one root, which spares it a list of them. */
export function isLone(scope: Scope, query: Query, { withKeys }: FindShape): boolean {
  return !withKeys && !scope.visibility && hasOneRoot(query);
}

/** Compiles the first, and for a graph with no recursion the only, statement of a find. The roots have shape 0. */
export function compileFind(scope: Scope, query: Query, find: FindShape): CompiledRead {
  const lone = isLone(scope, query, find);
  const projection = project(scope, find.selection, lone);
  const { shapes, parameters } = projection;
  const statement = startWithRoots(scope, query, find, lone, restOf(scope, query, find, projection));
  for (const name in parameters) scope.names.parameters[name] = parameters[name];
  return { statement, shapes };
}

/** Compiles a find whose records hold tables. The sort keys come after them. */
export function compileTables(scope: Scope, query: Query, find: FindShape, tables: Tables): Statement {
  return startWithRoots(scope, query, find, false, restOf(scope, query, find, tables));
}
