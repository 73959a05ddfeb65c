import { QueryError } from '../../cypher/errors.js';
import { buildCondition, buildOrder, idQuery, idsQuery } from '../../cypher/query/build.js';
import { buildSearch } from '../../cypher/query/search-option.js';
import { allOf, type Query } from '../../cypher/query/tree.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { checkOptions, countOption, type FinderOptions, QUERY_OPTIONS, restricted } from './options.js';
import { defaultScopeOf, namedScopes } from './scopes.js';

/**
 * Checks the options of a find and builds its query. `also` names further options that the caller reads itself.
 * Filters add up. The given order comes before that of the scopes, and the given limit replaces theirs.
 */
export function buildQuery(model: ModelSchema, given: object = {}, also: readonly string[] = []): Query {
  const options = given as FinderOptions;
  checkOptions(options, also);
  const restriction = options[restricted];
  const search = buildSearch(model, options.search, options.minScore, restriction);
  const standing = options.unscoped === true ? null : defaultScopeOf(model);
  const scopes = namedScopes(model, options.scope);
  const where = buildCondition(model, options.where, options.params, null, restriction);
  let order = buildOrder(model, options.orderBy, null, restriction);
  for (const each of standing && !search ? [...scopes, standing] : scopes) order = [...order, ...each.order];
  if (standing) scopes.unshift(standing);
  return Object.freeze({
    model,
    where: scopes.length === 0 ? where : allOf([...scopes.map((each) => each.where), where]),
    order: Object.freeze(order),
    limit: countOption('limit', options.limit) ?? scopes.findLast((each) => each.limit !== null)?.limit ?? null,
    offset: countOption('offset', options.offset),
    search,
  });
}

/** A query by id, narrowed by any filter and scopes. Their order and limit play no part. */
function narrowed(byId: Query, options: FinderOptions): Query {
  const { model } = byId;
  checkOptions(options);
  if (!model.defaultScope && QUERY_OPTIONS.every((name) => options[name] === undefined)) return byId;
  const { where, search } = buildQuery(model, options);
  return { ...byId, where: allOf([byId.where, where]), search };
}

/** The query of `findById`. */
export function buildIdQuery(model: ModelSchema, id: unknown, options: FinderOptions): Query {
  return narrowed(idQuery(model, id), options);
}

/** The query of `findByIds`. */
export function buildIdsQuery(model: ModelSchema, ids: unknown, options: FinderOptions): Query {
  if (!Array.isArray(ids)) throw new QueryError(`findByIds takes a list of ids, not ${describeValue(ids)}.`);
  return narrowed(idsQuery(model, ids), options);
}
