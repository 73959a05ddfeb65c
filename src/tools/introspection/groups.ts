import type { WantedIndex } from '../../../cypher/indexes.js';
import type { ModelDefinition, PropertyDefinition } from '../generator/definitions/shape.js';
import { analyzerOf, isHolons } from '../migrations/indexes.js';
import { camelCase, fieldName } from './names.js';

type Groups = Pick<ModelDefinition, 'unique' | 'index' | 'fulltext'>;

/**
 * The options for the indexes on a model's label that no field of its own can declare. `fields` has the inherited
 * properties too, and `taken` the names of the full-text indexes of its hierarchy.
 */
export function groupOptions(
  model: ModelDefinition,
  fields: readonly PropertyDefinition[],
  indexes: readonly WantedIndex[],
  taken: Set<string>,
): Groups {
  const groups: Required<Groups> = { unique: [], index: [], fulltext: {} };
  for (const each of indexes) {
    const { kind } = each.index;
    const members = each.properties.flatMap(
      (stored) => fields.find(({ name, storedName = name, labels }) => storedName === stored && !labels) ?? [],
    );
    const analyzer = analyzerOf(each);
    const declared = members.length === 1 && model.fields.includes(members[0]) && !analyzer;
    if (declared || members.length < each.properties.length) continue;
    const names = members.map(({ name }) => name);
    if (kind === 'unique') groups.unique.push(names);
    if (kind === 'range') groups.index.push(names);
    if (kind !== 'fulltext' || members.some(({ type }) => type !== 'string')) continue;
    const name = fieldName(isHolons(each) ? 'words' : camelCase(each.name).slice(0, 80), taken);
    groups.fulltext[name] = { fields: names, ...(analyzer && { analyzer }) };
  }
  return Object.fromEntries(Object.entries(groups).filter(([, given]) => Object.keys(given).length > 0));
}
