import { buildId, idOfModel } from './build-id.js';
import { checkedName, checkOptions, checkRules, refuse } from './checks.js';
import type { ModelDeclaration } from './declarations.js';
import { type ModelKind, type ModelSchema, modelKind } from './schema.js';

const OPTIONS = [
  'persistent',
  'label',
  'id',
  'keepId',
  'unique',
  'index',
  'fulltext',
  'caption',
  'scopes',
  'defaultScope',
  'access',
  'webhooks',
  'behaviours',
  'scenarios',
  'file',
];

/** Checks `@Model` and builds the schema, with its lists of fields still empty. */
export function buildModel({ class: type, options }: ModelDeclaration, superclass: ModelSchema | null): ModelSchema {
  const { name } = type;
  checkOptions(name, options, OPTIONS);
  const kind = Reflect.get(type, modelKind) as ModelKind;
  const label = checkedName(name, 'label', options.label ?? name);
  const persistent = options.persistent ?? superclass?.persistent ?? true;
  const id = superclass?.id ?? idOfModel(type, options.id, kind);
  if (typeof persistent !== 'boolean') refuse(name, 'persistent must be true or false.');
  if (superclass) {
    if (persistent !== superclass.persistent) refuse(name, `it must be as persistent as ${superclass.name} is.`);
    if (superclass.labels.includes(label)) refuse(name, `an ancestor has the label "${label}". Give it another.`);
    if (options.id !== undefined && JSON.stringify(buildId(name, options.id)) !== JSON.stringify(id)) {
      refuse(name, `it takes its id from ${superclass.base.name}, and cannot have another kind.`);
    }
  }
  if (options.file !== undefined && kind !== 'file') refuse(name, 'only a FileModel takes the file option.');
  if (options.access !== undefined && options.access !== 'public') {
    checkRules(name, options.access, ['read', 'create', 'update', 'remove']);
  }
  const model: Omit<ModelSchema, 'base'> = {
    kind,
    name,
    class: type,
    label,
    labels: [...(superclass?.labels ?? []), label],
    superclass,
    persistent,
    id,
    keepId: persistent || id.generator === null || (options.keepId ?? superclass?.keepId ?? false),
    key: null,
    lazyProperties: [],
    groupIndexes: [],
    properties: [],
    relations: [],
    fields: new Map(),
    caption: options.caption === undefined ? (superclass?.caption ?? []) : [options.caption].flat(),
    scopes: new Map([...(superclass?.scopes ?? []), ...Object.entries(options.scopes ?? {})]),
    defaultScope: options.defaultScope ?? superclass?.defaultScope ?? null,
    access: options.access ?? superclass?.access ?? null,
    webhooks: options.webhooks ?? superclass?.webhooks ?? true,
    behaviours: [...new Set([...(superclass?.behaviours ?? []), ...(options.behaviours ?? [])])],
    scenarios: new Map([...(superclass?.scenarios ?? []), ...Object.entries(options.scenarios ?? {})]),
    file: options.file ?? superclass?.file ?? null,
  };
  return Object.assign(model, { base: superclass?.base ?? (model as ModelSchema) });
}
