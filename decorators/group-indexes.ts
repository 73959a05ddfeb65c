import { checkOptions, refuse } from './checks.js';
import { didYouMean } from './names.js';
import type { ModelOptions } from './options.js';
import type { GroupIndex, ModelSchema, PropertySchema } from './schema.js';

function propertiesNamed(model: ModelSchema, option: string, names: readonly string[]): PropertySchema[] {
  if (!Array.isArray(names) || names.length === 0) {
    refuse(model.name, `${option} needs a list of property names for each index, as in ['row', 'number'].`);
  }
  if (new Set(names).size < names.length)
    refuse(model.name, `${option} names a property twice in ${names.join(', ')}.`);
  const stored = model.properties.filter(({ labels }) => !labels);
  return names.map((name) => {
    const hint = didYouMean(
      String(name),
      stored.map((each) => each.name),
    );
    return (
      stored.find((each) => each.name === name) ??
      refuse(model.name, `${option} names "${name}", which is not a @Property.${hint}`)
    );
  });
}

function fulltextIndex(
  model: ModelSchema,
  name: string,
  options: NonNullable<ModelOptions['fulltext']>[string],
): GroupIndex {
  const where = `${model.name} (fulltext ${name})`;
  checkOptions(where, options, ['fields', 'analyzer']);
  const { fields, analyzer } = options;
  const properties = propertiesNamed(model, 'fulltext', fields);
  const other = properties.find(({ type }) => type !== 'string');
  if (other) refuse(where, `${other.name} is not a 'string' field.`);
  if (analyzer !== undefined && (typeof analyzer !== 'string' || !/^[\w-]{1,80}$/.test(analyzer))) {
    refuse(where, "analyzer must be the name of one of Neo4j's, such as 'english'.");
  }
  const [first] = properties;
  if (properties.length === 1 && first.model === model && first.indexes.some(({ kind }) => kind === 'fulltext')) {
    refuse(where, `${first.name} has a full-text index of its own, and Neo4j allows one. Leave that one out.`);
  }
  return { model, properties, index: { kind: 'fulltext', ...(analyzer && { analyzer }) }, name };
}

/** Checks and builds the `unique`, `index` and `fulltext` options of a model that has its fields. */
export function buildGroupIndexes(
  model: ModelSchema,
  { unique = [], index = [], fulltext = {} }: ModelOptions,
): GroupIndex[] {
  const groups = (option: string, given: typeof unique, kind: 'unique' | 'range'): GroupIndex[] => {
    if (!Array.isArray(given)) refuse(model.name, `${option} must be a list of lists, as in [['row', 'number']].`);
    return given.map((names) => ({
      model,
      properties: propertiesNamed(model, option, names),
      index: { kind },
      name: null,
    }));
  };
  checkOptions(`${model.name} (fulltext)`, fulltext, Object.keys(fulltext ?? {}));
  const searched = Object.entries(fulltext).map(([name, options]) => fulltextIndex(model, name, options));
  const own = [...groups('unique', unique, 'unique'), ...groups('index', index, 'range'), ...searched];
  if (own.length > 0 && model.kind !== 'entity') refuse(model.name, 'only an Entity takes unique, index and fulltext.');
  const inherited = model.superclass?.groupIndexes ?? [];
  const fieldsOf = ({ properties }: GroupIndex): string =>
    properties
      .map(({ name }) => name)
      .sort()
      .join();
  for (const each of searched) {
    if (inherited.some(({ name }) => name === each.name))
      refuse(model.name, `an ancestor has the full-text index ${each.name}. Choose another name.`);
    const same = searched.find((other) => other !== each && fieldsOf(other) === fieldsOf(each));
    if (same)
      refuse(
        model.name,
        `the full-text indexes ${each.name} and ${same.name} have the same fields, and Neo4j allows one.`,
      );
  }
  return [...inherited, ...own];
}
