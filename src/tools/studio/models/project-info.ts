import { basename } from 'node:path';
import { familyOf } from '../../../../decorators/hierarchy.js';
import type { FieldSchema, ModelSchema, PropertySchema } from '../../../../decorators/schema.js';
import { SCALAR_TYPES, TYPES } from '../../../../decorators/types/list.js';
import { projectPath } from '../../cli/project/paths.js';
import { planOutput } from '../../generator/output.js';
import { defaultText } from '../data/field-text.js';
import { isReadOnly } from '../data/fill-in.js';
import { orderingField } from '../data/titles.js';
import type { LoadedProject } from '../loaded-project.js';
import type { FieldInfo, ModelInfo, ProjectInfo } from '../protocol.js';
import { messageOf } from '../server/failure.js';

function defaultInWords(field: PropertySchema): string | null {
  if (!field.makeDefault) return null;
  const [first, second] = [1, 2].map(() => [defaultText(field)].flat().join(', '));
  return field.hidden || field.type === 'datetime' || first !== second ? 'set on save' : first || null;
}

function sortPathOf(field: FieldSchema): string | null {
  if (field.kind !== 'property') {
    return `${field.name}.${field.list ? '$count' : orderingField(field.target)}`;
  }
  return field.list || field.hidden || TYPES[field.type].order !== 'value' ? null : field.name;
}

function describeField(model: ModelSchema, field: FieldSchema): FieldInfo {
  const { name, label, kind, list, required, hidden } = field;
  const property = field.kind === 'property' ? field : null;
  const relation = field.kind === 'property' ? null : field;
  return {
    ...{ name, label, kind, list, required, hidden },
    readonly: isReadOnly(field),
    type: property?.type ?? relation!.target.name,
    unique: field.unique,
    indexed: (property?.indexes.length ?? 0) > 0,
    inherited: field.model !== model,
    owned: relation?.owned ?? false,
    owner: relation?.inverse?.owned ?? false,
    key: property?.key ?? false,
    lazy: kind !== 'parent' && field.lazy,
    labels: !!property?.labels,
    converted: !!property?.convert,
    ordered: relation?.ordered ?? false,
    exclusive: relation?.exclusive ?? false,
    undirected: relation?.direction === 'both',
    restricts: relation?.onRemove === 'restrict',
    edgeType: relation?.edgeType ?? null,
    enum: property?.enum ?? null,
    edge: relation?.edge?.name ?? null,
    byDefault: property && defaultInWords(property),
    example: property && TYPES[property.type].example,
    sortPath: sortPathOf(field),
  };
}

function idKindOf({ kind, id, key }: ModelSchema): ModelInfo['id'] {
  if (kind !== 'entity' || id.keyless) return 'none';
  return key ? 'key' : id.generator ? 'generated' : 'given';
}

function describeModel(model: ModelSchema, handWritten: boolean): ModelInfo {
  return {
    name: model.name,
    kind: model.kind,
    persistent: model.persistent,
    handWritten,
    extends: model.superclass?.name ?? null,
    family: familyOf(model).map(({ name }) => name),
    id: idKindOf(model),
    fields: [...model.fields.values()].map((field) => describeField(model, field)),
  };
}

async function describeDatabase(loaded: LoadedProject): Promise<ProjectInfo['database']> {
  try {
    return { address: (await loaded.connection()).target, fault: null, due: (await loaded.due()).length };
  } catch (error) {
    return { address: null, fault: messageOf(error), due: 0 };
  }
}

async function hasDrifted({ project, definitions }: LoadedProject): Promise<boolean> {
  if (!definitions?.models.length) return false;
  // The preview names a file that is in the way.
  const plan = await planOutput(definitions, project.output, project.importExtension).catch(() => null);
  return plan?.changes.length !== 0;
}

/** All that the web app needs to know of the project. */
export async function describeProject(loaded: LoadedProject): Promise<ProjectInfo> {
  const { project, revision, definitions, fault, models, handWritten } = loaded;
  return {
    name: basename(project.root),
    schemaFile: projectPath(project.root, project.schemaFile),
    revision,
    propertyTypes: SCALAR_TYPES,
    definitions,
    fault,
    models: models.map((model) => describeModel(model, handWritten.has(model))),
    drifted: await hasDrifted(loaded),
    database: await describeDatabase(loaded),
  };
}
