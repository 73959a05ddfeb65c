import { checkOptions, checkRules, refuse } from './checks.js';
import type { FieldDeclaration } from './declarations.js';
import { isHookName, labelForPeople } from './names.js';
import type { FieldOptions } from './options.js';
import type { FieldSchema, ModelSchema } from './schema.js';

const FIELD_OPTIONS = ['label', 'required', 'hidden', 'readonly', 'access'];
const MEMBERS = /^(id|push|pull|remove|load|validate|toJSON|constructor|then|__proto__|AND|OR|NOT)$/;

type CommonPart = Pick<FieldSchema, 'name' | 'label' | 'model' | 'required' | 'hidden' | 'readonly' | 'access'>;

/** Checks and builds what every kind of field has. */
export function buildField(model: ModelSchema, declaration: FieldDeclaration, own: readonly string[]): CommonPart {
  const { name } = declaration;
  const options: FieldOptions = declaration.options;
  const where = `${model.name}.${name}`;
  if (name === 'id') refuse(where, 'every model has an id already. Describe it with @Model({ id }).');
  if (MEMBERS.test(name) || isHookName(name)) {
    refuse(where, `the name is taken by Holon. Rename the field; { name: '${name}' } keeps a stored name.`);
  }
  if (!/^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(name)) {
    refuse(where, 'a field name must be letters, digits and _, so that it can stand in a path.');
  }
  checkOptions(where, options, [...FIELD_OPTIONS, ...own]);
  if (options.access !== undefined) checkRules(where, options.access, ['read', 'write']);
  return {
    name,
    model,
    label: options.label ?? labelForPeople(name),
    required: options.required === true,
    hidden: options.hidden === true,
    readonly: options.readonly === true,
    access: options.access ?? null,
  };
}
