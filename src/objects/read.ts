import { decodeNumber, decodeUntyped } from '../../cypher/decode.js';
import { userName } from '../../cypher/objects/kind.js';
import { classlessQuery, declaredProperty, finderOptions, outerName } from '../../cypher/objects/query.js';
import { guardedBases } from '../../cypher/objects/reach.js';
import {
  countClassless,
  type EdgeQuery,
  findClassless,
  findClimbs,
  listEdges,
  type Paging,
} from '../../cypher/objects/statements.js';
import { idsQuery } from '../../cypher/query/build.js';
import type { Query } from '../../cypher/query/tree.js';
import { familyLazyProperties } from '../../cypher/read/selection.js';
import { nameProblem } from '../../decorators/names.js';
import type { ModelSchema, PropertySchema } from '../../decorators/schema.js';
import { toStored } from '../../decorators/values.js';
import { UsageError } from '../errors.js';
import { buildQuery } from '../queries/build-query.js';
import { findCount } from '../queries/finders.js';
import { countOption } from '../queries/options.js';
import { findObjects } from '../reading/find.js';
import type { Operation } from '../session/operation.js';
import { versionOf } from '../state/inspect.js';
import { isPropertyLoaded } from '../state/lazy.js';
import type { Id } from '../state/state.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import type { FindObjectOptions, NeighbourOptions, ObjectRelation, StoredObject } from './api.js';
import { inwardTypes } from './inward-types.js';
import { Owners } from './owners.js';
import { type Kind, modelOf, notStored, type Target } from './target.js';
import { type OwnedRows, readVisible, readWithClimbs } from './visible.js';

type Fields = readonly string[] | null;
type Properties = [string, unknown][];

/** What a statement returns of an object that has no class. */
export type Content = [elementId: string, ownVersion: unknown, properties: Properties];

/** Checks the option `fields`. */
export function fieldsIn({ fields }: { readonly fields?: unknown }): Fields {
  if (fields === undefined) return null;
  if (!Array.isArray(fields)) throw new UsageError('fields must be a list of property names.');
  return Array.from(fields, (name) => userName('property name', name));
}

const isShown = (property: PropertySchema, fields: Fields): boolean =>
  !property.hidden && (fields?.includes(outerName(property)) ?? true);

/** The options of a find that loads all that `shown` is to show. */
export function toShow(model: ModelSchema, fields: Fields = null): { depth: number; include?: string[] } {
  const lazy = familyLazyProperties(model).filter((each) => isShown(each, fields));
  return lazy.length > 0 ? { depth: 0, include: lazy.map(({ name }) => name) } : { depth: 0 };
}

/** An instance as `db.objects` shows it: with only what its model declares and does not hide. */
export function shown(object: Stateful, fields: Fields = null): StoredObject {
  const { model, id } = stateOf(object);
  const entries = model.properties
    .filter((each) => isShown(each, fields) && isPropertyLoaded(object, each))
    .map((each) => [outerName(each), toStored(each, fieldsOf(object)[each.name] ?? null)])
    .filter(([, value]) => value !== null);
  return { kind: model.label, id: id!, version: versionOf(object) ?? 0, properties: Object.fromEntries(entries) };
}

/** An object that has no class, from the driver's form. */
export function decoded(kind: string, id: unknown, version: unknown, properties: Properties): StoredObject {
  const own = properties.filter(([name, value]) => name !== 'id' && value !== null && nameProblem(name) === null);
  const entries = own.map(([name, value]) => [name, decodeUntyped(value)]);
  return {
    kind,
    id: decodeNumber(id) as Id,
    version: (decodeNumber(version) as number | null) ?? 0,
    properties: Object.fromEntries(entries),
  };
}

function fromContent(kind: string, id: unknown, [elementId, own, properties]: Content, owners: Owners): StoredObject {
  const root = owners.above(elementId)?.root;
  return decoded(kind, id, root ? root.version : own, properties);
}

/** The cache goes by the labels in a statement, and these statements also read nodes whose labels they do not name. */
export const uncached = (operation: Operation): Operation => operation.with({ useCache: false });

function modelOptions(model: ModelSchema, options: FindObjectOptions): object {
  return finderOptions(options, (name) => declaredProperty(model, name));
}

/** The query of `find`, `count` or `removeAll`. */
export function queryFor({ kind, modelled }: Kind, options: FindObjectOptions): Query {
  if (Object.hasOwn(options, 'where') && options.where === undefined) {
    throw new UsageError('where is undefined. Leave it out to match everything.');
  }
  const query = modelled ? buildQuery(kind, modelOptions(kind, options)) : classlessQuery(kind, options);
  return {
    ...query,
    limit: countOption('limit', options.limit) ?? query.limit,
    offset: countOption('offset', options.offset),
  };
}

/** The caller's own filter, without any default scope. */
export function filterOf({ kind, modelled }: Kind, options: FindObjectOptions): Query['where'] {
  const query = modelled
    ? buildQuery(kind, { ...modelOptions(kind, options), unscoped: true })
    : classlessQuery(kind, options);
  return query.where;
}

/** Rows of `[id, content]` for the objects of a kind with no class that the actor may see. */
export function readClassless(operation: Operation, query: Query, fields: Fields): Promise<OwnedRows> {
  const read = (paging: Paging): Promise<OwnedRows> =>
    readWithClimbs(operation, findClassless(operation.scope(), { ...query, ...paging }, fields));
  return readVisible(operation, query, read, ([, content]) => [(content as Content)[0], []]);
}

/** The objects that a query finds. */
export async function find(
  operation: Operation,
  { modelled }: Kind,
  query: Query,
  fields: Fields,
): Promise<StoredObject[]> {
  if (modelled)
    return (await findObjects(operation, query, toShow(query.model, fields))).map((object) => shown(object, fields));
  const { owners, rows } = await readClassless(operation, query, fields);
  return rows.map(([id, content]) => fromContent(query.model.label, id, content as Content, owners));
}

/** One object, or `null`. */
export async function get(operation: Operation, target: Target, fields: Fields): Promise<StoredObject | null> {
  const [found] = await find(operation, target, queryFor(target, { where: { id: target.id } }), fields);
  return found ?? null;
}

/** How many objects of a kind match. */
export async function count(operation: Operation, named: Kind, options: FindObjectOptions): Promise<number> {
  const query = queryFor(named, options);
  if (named.modelled) return findCount(named.kind, { ...operation.options, ...modelOptions(named.kind, options) });
  const statement = countClassless(operation.scope(), query, guardedBases(operation.scope()).length > 0);
  const [[total, mayBeHidden]] = await uncached(operation).read(statement);
  return mayBeHidden ? (await readClassless(operation, query, [])).rows.length : (decodeNumber(total) as number);
}

/** Whether the actor finds an object. */
export async function isFound(operation: Operation, target: Target): Promise<boolean> {
  if (target.modelled) return (await get(operation, target, [])) !== null;
  return (await count(operation, target, { where: { id: target.id } })) > 0;
}

/**
 * The rows of `listEdges`. The search for owners takes long to plan, and the neighbours of an object that has a model
 * seldom need it: a shared one has no owner, and the rules of what the object itself owns need no others.
 */
async function readEdges(operation: Operation, target: Target, query: EdgeQuery): Promise<OwnedRows> {
  const statement = listEdges(operation.scope(), target, query, !target.modelled);
  if (!target.modelled) return readWithClimbs(operation, statement);
  const rows = (await uncached(operation).read(statement)).map(([row]) => row as unknown[]);
  const open = rows.filter(([, , owning, labels]) => {
    const model = modelOf(operation, labels as string[]);
    return !model || (operation.visibility && !model.persistent && !(owning && query.as === 'children'));
  });
  if (open.length === 0) return { owners: new Owners([]), rows };
  const elementIds = open.map((row) => row[6]);
  const [[climbs]] = await uncached(operation).read(findClimbs(operation.scope(), elementIds));
  return { owners: new Owners(climbs as unknown[]), rows };
}

/** The edges of an object that the actor may see. */
export async function relations(
  operation: Operation,
  target: Target,
  as: EdgeQuery['as'],
  options: NeighbourOptions,
): Promise<ObjectRelation[]> {
  const asked = {
    as,
    name: options.name === undefined ? null : userName('relation name', options.name),
    kind: options.kind === undefined ? null : userName('kind', options.kind),
    fields: fieldsIn(options),
    limit: countOption('limit', options.limit),
    offset: countOption('offset', options.offset),
  };
  const [found, inward] = await Promise.all([
    isFound(operation, target),
    as === 'children' ? inwardTypes(operation, target) : [],
  ]);
  if (!found) throw notStored(target);
  const query: EdgeQuery = { ...asked, inwardTypes: inward };
  // Loading an object applies its rules, so they are asked beforehand only to fill a page.
  const isPaged = query.limit !== null || query.offset !== null;
  const { owners, rows } = await readVisible(
    operation,
    query,
    (paging) => readEdges(operation, target, { ...query, ...paging }),
    (row) => [row[6] as string, isPaged ? (row[3] as string[]) : []],
  );
  const ends = rows.map((row) => ({ base: modelOf(operation, row[3] as string[])?.base, id: decodeNumber(row[4]) }));
  const loaded = new Map<ModelSchema, Map<unknown, Stateful>>();
  const load = async (base: ModelSchema): Promise<void> => {
    const ids = ends.flatMap((end) => (end.base === base ? [end.id] : []));
    const objects = await findObjects(operation, idsQuery(base, ids), toShow(base, query.fields));
    loaded.set(base, new Map(objects.map((object) => [stateOf(object).id, object])));
  };
  await Promise.all([...new Set(ends.flatMap(({ base }) => base ?? []))].map(load));
  return rows.flatMap(([name, out, owned, labels, id, content], at) => {
    const { base } = ends[at];
    const instance = base && loaded.get(base)!.get(ends[at].id);
    if (base && !instance) return [];
    const object = instance
      ? shown(instance, query.fields)
      : fromContent(query.kind ?? (labels as string[])[0], id, content as Content, owners);
    return [{ name: name as string, direction: out ? 'out' : 'in', owned: owned as boolean, object } as const];
  });
}
