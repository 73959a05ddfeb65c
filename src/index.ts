export { QueryError } from '../cypher/errors.js';
export { ConversionError, HolonError, ModelError } from '../decorators/errors.js';
export { Model } from '../decorators/model.js';
export type {
  Behaviour,
  ChildOptions,
  Converter,
  ModelOptions,
  Point,
  PropertyOptions,
  Rel,
} from '../decorators/options.js';
export { Labels, Property } from '../decorators/property.js';
export { Child, Parent } from '../decorators/relations.js';
export { accessRule } from './api/access-rule.js';
export { defineConfig } from './api/config.js';
export { connect } from './api/connect.js';
export type { ConnectOptions } from './api/connect-options.js';
export type { Database } from './api/database.js';
export { toJsonSchema, toXml, toXsd } from './api/documents.js';
export { Edge } from './api/edge.js';
export { Entity } from './api/entity.js';
export { FileModel } from './api/file-model.js';
export { FormModel } from './api/form-model.js';
export {
  changes,
  countOf,
  edgeOf,
  edgesOf,
  has,
  isNew,
  link,
  load,
  matches,
  unlink,
  versionOf,
} from './api/functions.js';
export { defineMigration } from './api/migration.js';
export { type GraphPath, type PathEdge, shortestPath, shortestPaths } from './api/paths.js';
export type { Query } from './api/query.js';
export { scoreOf } from './api/search.js';
export { subclassOf } from './api/subclass-of.js';
export type { WithEdge } from './api/types/edge.js';
export type { RefusedRow, RowOf, UpsertAllOptions, UpsertCounts } from './api/types/importing.js';
export type { Include } from './api/types/include.js';
export type { Loaded } from './api/types/loaded.js';
export type { ModelClass } from './api/types/model-class.js';
export type { FindOptions } from './api/types/options.js';
export type { OrderBy } from './api/types/order-by.js';
export type { CursorPage, Page } from './api/types/rows.js';
export type { Where } from './api/types/where.js';
export { DocumentError } from './documents/errors.js';
export type {
  BadRow,
  CsvOptions,
  CsvRowOptions,
  DocumentListOptions,
  DocumentOptions,
  SerialiseOptions,
  XmlOptions,
} from './documents/options.js';
export {
  AccessError,
  ConflictError,
  ConnectionError,
  DatabaseError,
  InUseError,
  LimitError,
  NotFoundError,
  NotLoadedError,
  OutcomeUnknownError,
  type Problem,
  TimeoutError,
  UniqueError,
  UsageError,
  ValidationError,
} from './errors.js';
export { timestamps } from './hooks/timestamps.js';
export type { ObjectRef, StoredObject } from './objects/api.js';
export type { WebhookEvent } from './webhooks/options.js';
