import { QueryError } from '../../cypher/errors.js';
import { type Order, relationsOf } from '../../cypher/query/tree.js';
import { isData } from '../../decorators/types/parts/data.js';
import { writeXml } from '../documents/to-xml.js';
import { toPlainList } from '../documents/write.js';
import { buildQuery } from '../queries/build-query.js';
import { findAll, findCount, findPage } from '../queries/finders.js';
import { type FinderOptions, restricted } from '../queries/options.js';
import { scoreOf } from '../reading/scores.js';
import type { Stateful } from '../state/stateful.js';
import { type Call, operationOptions } from './call.js';
import { LIST_PARAMETERS, Parameters } from './parameters.js';
import { reply } from './replies.js';
import { shapeOf } from './shape.js';

const PAGE_SIZE = 20;
const MAX_OFFSET = 10 ** 9;
const OFFSET_CURSOR = /^at-(\d{1,9})$/;

interface Page {
  readonly items: Stateful[];
  readonly next: string | null;
}

/** A cursor holds its sort keys, and a default scope may sort by a field that clients cannot see. */
function showsKeys({ exposure }: Call, order: readonly Order[]): boolean {
  return order.every(({ column: { steps, leaf } }) => {
    const last = 'field' in leaf ? [leaf.field] : 'step' in leaf ? [leaf.step.relation] : [];
    return [...steps.flatMap(relationsOf), ...last].every(exposure.searches);
  });
}

async function pageOf(call: Call, parameters: Parameters, query: FinderOptions): Promise<Page> {
  const { model, limits } = call;
  const limit = parameters.count('limit', 1, limits.pageSize) ?? Math.min(PAGE_SIZE, limits.pageSize);
  const [given, cursor] = [parameters.count('offset', 0, MAX_OFFSET), parameters.text('cursor')];
  if (given !== undefined && cursor !== undefined) throw new QueryError('Give offset or cursor, not both.');
  const counted = OFFSET_CURSOR.exec(cursor ?? '')?.[1];
  const options = { ...query, ...operationOptions(call) };
  if (given === undefined && counted === undefined) {
    const hasCursor = query.search === undefined && showsKeys(call, buildQuery(model, query).order);
    if (hasCursor) return findPage(model, { ...options, limit, after: cursor });
    if (cursor !== undefined) throw new QueryError('The cursor is not one that this query gave.');
  }
  const offset = given ?? Number(counted ?? 0);
  const found = await findAll(model, { ...options, offset, limit: limit + 1 });
  return { items: found.slice(0, limit), next: found.length > limit ? `at-${offset + limit}` : null };
}

/** The options of a search, if one is asked for. Lucene's syntax is not taken: its cost has no bound. */
function searchOf({ options }: Call, parameters: Parameters): FinderOptions {
  const [search, minScore] = [parameters.json('search', 3), parameters.json('minScore', 1, 'a number')];
  if (search === undefined && minScore === undefined) return {};
  if (!options.search) throw new QueryError('This server does not offer search. Filter with where.');
  if ([search].flat().some((each) => isData(each) && 'lucene' in each))
    throw new QueryError('search takes plain words, and no lucene option.');
  return { search, minScore };
}

/** `GET /{model}` */
export async function list(call: Call): Promise<Response> {
  const { model, limits, exposure, media } = call;
  const parameters = new Parameters(call, LIST_PARAMETERS);
  const shape = shapeOf(call, parameters);
  const search = searchOf(call, parameters);
  const filter = {
    ...search,
    where: parameters.filter('where'),
    params: parameters.values('params'),
    [restricted]: { allows: exposure.searches, maxSteps: limits.depth },
  };
  const counts = parameters.flag('total');
  const { items, next } = await pageOf(call, parameters, {
    ...filter,
    ...shape.find,
    orderBy: parameters.order('orderBy'),
  });
  const all = { ...filter, limit: Number.MAX_SAFE_INTEGER };
  const total = counts && { total: await findCount(model, { ...all, ...operationOptions(call) }) };
  const scores = search.search === undefined ? undefined : items.map(scoreOf);
  const text =
    media === 'json'
      ? JSON.stringify({ items: toPlainList(items, shape.write), next, ...total, scores })
      : writeXml(
          items,
          { ...shape.write, indent: 0 },
          { ...(next && { next }), ...total, ...(scores && { scores: scores.join(' ') }) },
        );
  return reply(200, [media, text]);
}
