import { statement } from './targets.js';

/** Rows of `[name, kind, label, property, dimensions, similarity]`, for the node indexes on one property. */
export const SHOW_INDEX_DETAILS = statement([
  'SHOW INDEXES YIELD name, type, entityType, labelsOrTypes, properties, owningConstraint, options',
  "WHERE entityType = 'NODE' AND size(labelsOrTypes) = 1 AND size(properties) = 1",
  "RETURN name, CASE WHEN owningConstraint IS NULL THEN toLower(type) ELSE 'unique' END, labelsOrTypes[0], properties[0],",
  "  options.indexConfig['vector.dimensions'], toLower(options.indexConfig['vector.similarity_function'])",
  'ORDER BY name',
]);
