export { QueryError } from '../cypher/errors.js';
export { HolonError, ModelError } from '../decorators/errors.js';
export { Model } from '../decorators/model.js';
export type { Behaviour, ChildOptions, ModelOptions, Point, PropertyOptions, Rel } from '../decorators/options.js';
export { Property } from '../decorators/property.js';
export { Child, Parent } from '../decorators/relations.js';
export { type ConnectOptions, connect } from './connection/connect.js';
export type { Database } from './connection/database.js';
export { Entity } from './entity/entity.js';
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
export { subclassOf } from './generator/runtime/subclass-of.js';
export { timestamps } from './hooks/timestamps.js';
export { defineMigration } from './migrations/step.js';
export type { WithEdge } from './types/edge.js';
