import { integer } from '../encode.js';
import type { Statement } from '../statement.js';
import { inline } from './clauses.js';
import { withValue } from './loop.js';
import { keysText } from './order.js';
import type { Path } from './path.js';
import { matchUnordered } from './roots.js';
import type { Scope } from './scope.js';
import { type Frame, hop, matchOf, mergesEdges } from './steps.js';
import { comparingOf } from './stored/choose.js';
import { readOf } from './stored/comparing.js';
import { isMany, type Query } from './tree.js';
import { isWrittenText, sortable } from './uncommitted.js';
import { readsEdge, valuesText } from './values.js';

export type Aggregation = 'sum' | 'avg' | 'min' | 'max';

/** One figure that is worked out for each group. */
export interface Measure {
  readonly aggregation: Aggregation;
  readonly path: Path;
}

/** How roots are summed up. A row holds the keys, then the number of roots, then the measures. */
export interface Grouping {
  /** With none, all the roots are one group. */
  readonly keys: readonly Path[];
  readonly measures: readonly Measure[];
  /** By the place in a row. */
  readonly order: readonly { readonly at: number; readonly descending: boolean }[];
  readonly limit: number | null;
  readonly offset: number | null;
}

/** The values of a path as they read, so that those which read alike are one key. */
const readValues = (scope: Scope, path: Path, root: Frame): { text: string; many: boolean } =>
  valuesText(scope, path, root, readOf(comparingOf(path.type), path.type.list));

/** Matches the lists on the way to each key, so that a measure along the same list reads the same member. */
function spread(scope: Scope, root: Frame, keys: readonly Path[]): { lines: string[]; texts: string[] } {
  const lines: string[] = [];
  const texts = keys.map((path) => {
    let frame = root;
    for (const { relation } of path.steps.slice(0, path.steps.findLastIndex(isMany) + 1)) {
      if (!frame.joined!.has(relation)) {
        const next = hop(scope, relation, frame.node);
        lines.push(inline([matchOf(next)]));
        frame.joined!.set(relation, next.frame);
      }
      frame = frame.joined!.get(relation)!;
    }
    const { text } = readValues(scope, path, root);
    if (!path.type.list) return text;
    const member = scope.names.variable('x');
    lines.push(`UNWIND ${text} AS ${member}`);
    return member;
  });
  return { lines, texts };
}

/** The edges, or the parents, that tell apart the rows in which a measure has different values to count. */
function trailOf(root: Frame, path: Path): string[] {
  const trail: string[] = [];
  let frame: Frame | undefined = root;
  for (const [at, { relation, range }] of path.steps.entries()) {
    frame = range ? undefined : frame?.joined?.get(relation);
    if (frame) trail.push(mergesEdges(relation) && !readsEdge(path, at) ? frame.node : frame.edge!);
  }
  return trail;
}

/** A measure's values for one row, as one value or as a list. */
function measured(scope: Scope, path: Path, root: Frame): { text: string; many: boolean } {
  const { text, many } = readValues(scope, path, root);
  if (!(many && path.type.list)) return { text, many: many || path.type.list };
  const [all, x] = ['all', 'x'].map((stem) => scope.names.variable(stem));
  return { text: `reduce(${all} = [], ${x} IN ${text} | ${all} + coalesce(${x}, []))`, many };
}

/** The least or the greatest of a measure's values. */
function extremeText(scope: Scope, { aggregation, path }: Measure, values: string, many: boolean): string {
  const { names } = scope;
  let value = values;
  if (many) {
    const x = names.variable('x');
    const sorted = `UNWIND ${values} AS ${x} WITH ${x} WHERE ${x} IS NOT NULL RETURN ${x} ORDER BY ${sortable(scope, path, x)}`;
    value = `head(COLLECT { ${sorted}${aggregation === 'max' ? ' DESC' : ''} LIMIT 1 })`;
  }
  if (!scope.uncommitted || !isWrittenText(path)) return `${aggregation}(${value})`;
  const pair = withValue(
    names,
    value,
    (x) => `CASE WHEN ${x} IS NOT NULL THEN [${sortable(scope, path, x)}, ${x}] END`,
  );
  return `${aggregation}(${pair})[1]`;
}

function aggregateText(scope: Scope, measure: Measure, values: string, many: boolean): string {
  const { aggregation } = measure;
  if (aggregation === 'min' || aggregation === 'max') return extremeText(scope, measure, values, many);
  if (!many) return `${aggregation}(${values})`;
  const [x, held] = ['x', 'held'].map((stem) => scope.names.variable(stem));
  const sum = `sum(reduce(${held} = 0, ${x} IN ${values} | ${held} + coalesce(${x}, 0)))`;
  const count = `sum(size([${x} IN ${values} WHERE ${x} IS NOT NULL]))`;
  return aggregation === 'sum' ? sum : `toFloat(${sum}) / nullIf(${count}, 0)`;
}

/** A row for each group. A root whose keys pass through a list is in each of their groups, once. */
export function compileGroups(scope: Scope, query: Query, grouping: Grouping): Statement {
  const { names } = scope;
  const { lines: roots, node } = matchUnordered(scope, query);
  const lines = [...roots];
  const root: Frame = { node, joined: new Map() };
  const fanned = spread(scope, root, grouping.keys);
  const keys = grouping.keys.map(() => names.variable('k'));
  const items = fanned.texts.map((text, at) => `${text} AS ${keys[at]}`);
  const fans = fanned.lines.length > 0;
  const flattened: string[] = [];
  const figures = grouping.measures.map((measure) => {
    const { path } = measure;
    const { text, many } = measured(scope, path, root);
    const [values, all, x] = ['v', 'all', 'x'].map((stem) => names.variable(stem));
    const tagged = [many ? `coalesce(${text}, [])` : `[${text}]`, ...trailOf(root, path)];
    items.push(`${fans ? `collect(DISTINCT [${tagged.join(', ')}])` : text} AS ${values}`);
    flattened.push(`reduce(${all} = [], ${x} IN ${values} | ${all} + ${x}[0]) AS ${values}`);
    return aggregateText(scope, measure, values, many || fans);
  });
  if (fans) {
    const inner = [
      ...fanned.lines,
      `WITH DISTINCT ${items.join(', ')}`,
      `RETURN ${[...keys, ...flattened].join(', ')}`,
    ];
    lines.push(`CALL (${node}) {`, ...inner, '}');
  } else lines.push(`WITH ${items.join(', ')}`);
  const results = ['count(*)', ...figures].map((text) => ({ text, name: names.variable('c') }));
  const row = [...keys, ...results.map(({ name }) => name)];
  lines.push(`RETURN ${[...keys, ...results.map(({ text, name }) => `${text} AS ${name}`)].join(', ')}`);
  const paths = [...grouping.keys, null, ...grouping.measures.map(({ path }) => path)];
  const order = grouping.order.map(({ at, descending }) => {
    const path = paths[at];
    return { text: path ? sortable(scope, path, row[at]) : row[at], descending, nullable: true };
  });
  if (order.length > 0) lines.push(`ORDER BY ${keysText(order)}`);
  if (grouping.offset !== null) lines.push(`SKIP ${names.parameter(integer(grouping.offset))}`);
  if (grouping.limit !== null) lines.push(`LIMIT ${names.parameter(integer(grouping.limit))}`);
  return names.statement(lines);
}
