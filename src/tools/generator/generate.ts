import { checkDefinitions } from './definitions/check.js';
import { modelOptions } from './definitions/options.js';
import type { Definitions, ModelDefinition, PropertyDefinition } from './definitions/shape.js';
import { accessOption, type FileContext, fieldSource } from './source/field.js';
import { type ImportExtension, Imports } from './source/imports.js';
import { docComment, literal } from './source/literal.js';
import { lateTargets } from './source/load-order.js';
import { GENERATED_MARK } from './source/mark.js';

/** One file of the output folder. */
export interface GeneratedFile {
  /** The file name, as in `User.base.ts`. */
  readonly name: string;
  readonly text: string;
  /** A `developer` file is written only where it is missing. */
  readonly owner: 'generator' | 'developer';
  /** The name of its model; `null` for index.ts. */
  readonly model: string | null;
}

function superclass({ model, imports }: FileContext): string {
  if (model.extends !== undefined) return imports.sibling(model.extends);
  if (model.kind === 'edge') return imports.from('holon-ogm', 'Edge');
  const key = model.fields.find(
    (field): field is PropertyDefinition => field.kind === 'property' && !!field.naturalKey,
  );
  const id = key?.type ?? (typeof model.id === 'object' ? model.id.type : model.id) ?? 'integer';
  return imports.from('holon-ogm', 'Entity') + (id === 'integer' || id === 'number' ? '' : '<string>');
}

function baseSource(context: FileContext): string {
  const { model, imports } = context;
  const options = { ...modelOptions(model), access: accessOption(imports, model.access) };
  const fields = model.fields.map((field) => fieldSource(context, field)).join('\n\n');
  const body = [
    `/** The options of \`@Model\` for ${model.name}. */`,
    `export const options = ${literal(options, '', 60)} satisfies ${imports.from('holon-ogm', 'ModelOptions', 'type')};`,
    '',
    ...docComment(model.description ?? `The fields of ${model.name}.`),
    `export abstract class ${model.name}Base extends ${superclass(context)} {${fields && `\n${fields}\n`}}`,
  ];
  const head = [`${GENERATED_MARK} your own code belongs in ${model.name}.ts.`];
  if (model.key) head.push(`// Model key: ${model.key}`);
  return [...head, ...imports.lines(), '', ...body, ''].join('\n');
}

/** The developer's file as it is first written. It depends on nothing but the name, so no change outdates it. */
export function developerSource(name: string, extension: ImportExtension): string {
  const imports = new Imports(new Set([name]), extension);
  const decorator = imports.from('holon-ogm', 'Model');
  for (const each of ['options', `${name}Base`]) imports.sibling(each, 'value', `${name}.base`);
  return [
    ...imports.lines(),
    '',
    '// This file is yours, and is never overwritten. Add hooks and methods here.',
    `@${decorator}(options)`,
    `export class ${name} extends ${name}Base {}`,
    '',
  ].join('\n');
}

function indexSource(models: readonly ModelDefinition[], extension: ImportExtension): string {
  const names = models.map(({ name }) => name).sort();
  const stored = models.flatMap(({ name, kind }) => (kind === 'edge' ? [] : [name])).sort();
  return [
    `${GENERATED_MARK} it lists the models of the schema file.`,
    ...names.map((name) => `import { ${name} } from './${name}${extension}';`),
    '',
    ...(names.length > 0 ? [`export { ${names.join(', ')} };`, ''] : []),
    '/** Every stored model, for `connect({ models })`. */',
    `export const models = [${stored.join(', ')}];`,
    '',
  ].join('\n');
}

/** The files for these definitions. It is pure, and checks the definitions first, so no name in them becomes code. */
export function generateFiles(definitions: Definitions, extension: ImportExtension = '.js'): GeneratedFile[] {
  checkDefinitions(definitions);
  const models = new Map(definitions.models.map((model) => [model.name, model]));
  const names = new Set(models.keys());
  const late = lateTargets(definitions);
  const files = definitions.models.flatMap((model): GeneratedFile[] => {
    const { name } = model;
    const text = baseSource({ model, models, late, imports: new Imports(names, extension) });
    return [
      { name: `${name}.base.ts`, text, owner: 'generator', model: name },
      { name: `${name}.ts`, text: developerSource(name, extension), owner: 'developer', model: name },
    ];
  });
  return [
    ...files,
    { name: 'index.ts', text: indexSource(definitions.models, extension), owner: 'generator', model: null },
  ];
}
