import type { FieldDefinition, ModelDefinition } from './shape.js';

type Options = Record<string, unknown>;

const given = (options: Options): Options =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));

/** The options of `@Model` that are plain data. */
export function modelOptions(model: ModelDefinition): Options {
  const { kind, name, persistent, label, id, keepId, unique, index, fulltext, caption, webhooks } = model;
  if (kind === 'edge') return {};
  // The label is always stated, so that neither a minifier nor a renamed class changes it.
  return given({ label: label ?? name, persistent, id, keepId, unique, index, fulltext, caption, webhooks });
}

/** The options of a field's decorator that are plain data. */
export function fieldOptions(field: FieldDefinition): Options {
  const { label, hidden } = field;
  if (field.kind === 'parent') return given({ label, hidden });
  const { required, readonly, unique, lazy } = field;
  const shared = { label, required, hidden, readonly };
  if (field.kind === 'property') {
    if (field.labels) return given({ label, hidden, readonly });
    const { storedName: name, naturalKey: key, index } = field;
    return given({ name, key, ...shared, unique, index, enum: field.enum, lazy });
  }
  const { edgeType: type, direction, ordered, exclusive, onRemove, nullable } = field;
  return given({ type, direction, ordered, unique, exclusive, onRemove, ...shared, nullable, lazy });
}
