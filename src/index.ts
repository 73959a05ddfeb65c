export { QueryError } from '../cypher/errors.js';
export { HolonError, ModelError } from '../decorators/errors.js';
export { Model } from '../decorators/model.js';
export type { Behaviour, ChildOptions, ModelOptions, Point, PropertyOptions, Rel } from '../decorators/options.js';
export { Property } from '../decorators/property.js';
export { Child, Parent } from '../decorators/relations.js';
export { connect } from './connection/connect.js';
export type { Database } from './connection/database.js';
export type { ConnectOptions } from './connection/options.js';
export { DocumentError } from './documents/errors.js';
export type { DocumentListOptions, DocumentOptions, SerialiseOptions, XmlOptions } from './documents/options.js';
export { toJsonSchema } from './documents/to-json-schema.js';
export { toXml } from './documents/to-xml.js';
export { toXsd } from './documents/to-xsd.js';
export { Edge } from './entity/edge.js';
export { Entity } from './entity/entity.js';
export { FileModel } from './entity/file-model.js';
export { FormModel } from './entity/form-model.js';
export { changes, countOf, edgeOf, has, isNew, link, load, matches, unlink, versionOf } from './entity/functions.js';
export type { Query } from './entity/query.js';
export {
  AccessError,
  ConflictError,
  ConnectionError,
  DatabaseError,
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
export { accessRule } from './generator/runtime/access-rule.js';
export { defineConfig } from './generator/runtime/config.js';
export { subclassOf } from './generator/runtime/subclass-of.js';
export { timestamps } from './hooks/timestamps.js';
export { defineMigration } from './migrations/step.js';
export type { ObjectRef, StoredObject } from './objects/api.js';
export type { WithEdge } from './types/edge.js';
export type { Include } from './types/include.js';
export type { Loaded } from './types/loaded.js';
export type { ModelClass } from './types/model-class.js';
export type { FindOptions } from './types/options.js';
export type { OrderBy } from './types/order-by.js';
export type { CursorPage, Page } from './types/rows.js';
export type { Where } from './types/where.js';
export type { WebhookEvent } from './webhooks/options.js';
