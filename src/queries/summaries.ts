import { orderEntries } from '../../cypher/query/build.js';
import type { Aggregation, Grouping, Measure } from '../../cypher/query/groups.js';
import { QUERY_LIMITS } from '../../cypher/query/limits.js';
import { memberType, type Origin, originAt, type Path, refuseQuery as refuse, shown } from '../../cypher/query/path.js';
import { isMany } from '../../cypher/query/tree.js';
import { valuePath } from '../../cypher/query/values.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { fromStored } from '../../decorators/values.js';
import { buildQuery } from './build-query.js';
import { checkOptions, countOption, type FinderOptions, restricted } from './options.js';
import { withSource } from './source.js';

type Row = Record<string, unknown>;

const AGGREGATIONS: readonly Aggregation[] = ['sum', 'avg', 'min', 'max'];
const GROUP_OPTIONS = ['count', ...AGGREGATIONS];

function pathsOf(origin: Origin, texts: unknown, verb: string, least = 1): Path[] {
  if (!Array.isArray(texts) || texts.length < least || texts.length > QUERY_LIMITS.columns) {
    return refuse(`${verb} takes a list of ${least} to ${QUERY_LIMITS.columns} paths.`);
  }
  return Array.from(texts, (text) => valuePath(origin, text, verb));
}

function measureOf(aggregation: Aggregation, path: Path): Measure {
  const { type } = path.type;
  const fits = aggregation === 'sum' || aggregation === 'avg' ? TYPES[type].numeric : TYPES[type].order;
  if (!fits) refuse(`${shown(path.text)} is of type '${type}', which has no ${aggregation}.`);
  return { aggregation, path };
}

const rowOf = (paths: readonly Path[], values: readonly unknown[], read: typeof cellOf): Row =>
  Object.fromEntries(paths.map((path, at) => [path.text, path.type.convert ? read(path, values[at]) : values[at]]));

const cellOf = ({ steps, type }: Path, stored: unknown): unknown =>
  steps.some(isMany) ? (stored as unknown[]).map((each) => fromStored(type, each)) : fromStored(type, stored);

const memberOf = (path: Path, stored: unknown): unknown => fromStored(memberType(path), stored);

/** A figure is in the same unit as the field, so its converter reads a mean too, though that may be a fraction. */
function figureOf({ aggregation, path }: Measure, stored: unknown): unknown {
  const type = memberType(path);
  return fromStored(aggregation === 'avg' ? { ...type, type: 'float' } : type, stored);
}

/** A plain row for each object, keyed by path. A path through a list gives a list. */
export async function select(
  model: ModelSchema,
  texts: readonly string[],
  options: FinderOptions = {},
): Promise<Row[]> {
  const query = buildQuery(model, options);
  const paths = pathsOf(originAt(model, null, options[restricted]), texts, 'select');
  const rows = await withSource('select', model, options, (source) => source.select(query, paths));
  return rows.map((values) => rowOf(paths, values, cellOf));
}

/** One figure over all the values at a path. With no values, a sum is 0 and the others are `null`. */
export async function aggregate(
  model: ModelSchema,
  aggregation: Aggregation,
  text: string,
  options: FinderOptions = {},
): Promise<unknown> {
  const query = buildQuery(model, options);
  const measure = measureOf(aggregation, valuePath(originAt(model, null, options[restricted]), text, aggregation));
  const grouping = { keys: [], measures: [measure], order: [], limit: null, offset: null };
  const [[, figure]] = await withSource(aggregation, model, options, (source) => source.groups(query, grouping));
  return figureOf(measure, figure);
}

/** The given order, by keys, `count` and figures such as `sum.total`, and then by each key. */
function groupOrder(keys: readonly Path[], measures: readonly Measure[], orderBy: unknown): Grouping['order'] {
  const figures = measures.map(({ aggregation, path }) => `${aggregation}.${path.text}`);
  const names = [...keys.map(({ text }) => text), 'count', ...figures];
  const given = orderEntries(orderBy ?? []).map(({ path, descending }) => {
    const at = names.indexOf(path);
    if (at < 0) refuse(`Groups cannot be ordered by ${shown(path)}, only by ${names.map(shown).join(', ')}.`);
    return { at, descending };
  });
  return [...given, ...keys.map((_, at) => ({ at, descending: false }))];
}

/** A row for each group of objects with the same keys. `orderBy`, `limit` and `offset` apply to the groups. */
export async function groupBy(
  model: ModelSchema,
  texts: readonly string[],
  options: FinderOptions = {},
): Promise<Row[]> {
  checkOptions(options, GROUP_OPTIONS);
  const { orderBy, limit, offset, ...others } = options;
  const query = buildQuery(model, others, GROUP_OPTIONS);
  const origin = originAt(model, null, options[restricted]);
  const keys = pathsOf(origin, texts, 'groupBy');
  const measures = AGGREGATIONS.flatMap((aggregation) =>
    pathsOf(origin, options[aggregation] ?? [], aggregation, 0).map((path) => measureOf(aggregation, path)),
  );
  for (const { text, steps } of keys) {
    if (steps.some(({ range }) => range)) refuse(`Cannot group by ${shown(text)}, which has a recursive step.`);
    if (GROUP_OPTIONS.includes(text) && options[text])
      refuse(`A row cannot hold both the key and the figure "${text}".`);
  }
  const order = groupOrder(keys, measures, orderBy);
  const grouping = { keys, measures, order, limit: countOption('limit', limit), offset: countOption('offset', offset) };
  const rows = await withSource('groupBy', model, options, (source) => source.groups(query, grouping));
  return rows.map((values) => {
    const row = rowOf(keys, values, memberOf);
    if (options.count) row.count = values[keys.length];
    for (const [at, measure] of measures.entries()) {
      const figure = figureOf(measure, values[keys.length + 1 + at]);
      row[measure.aggregation] = { ...(row[measure.aggregation] as Row), [measure.path.text]: figure };
    }
    return row;
  });
}
