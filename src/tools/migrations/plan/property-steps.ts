import type { PropertyHolder } from '../../../../cypher/migrations/targets.js';
import type { PropertyType } from '../../../../decorators/options.js';
import type { FieldSchema, ModelSchema, PropertySchema } from '../../../../decorators/schema.js';
import type { Step } from '../../../api/migration.js';

/** Changes after which every stored value is still right. */
const WIDENINGS = ['integer number', 'integer bigint', 'float number'];

export const typeOf = ({ type, list }: PropertySchema): PropertyType => (list ? [type] : type) as PropertyType;

/** Deletes the properties that are gone. */
export function droppedProperties(
  holder: PropertyHolder,
  old: ModelSchema,
  matches: ReadonlyMap<FieldSchema, FieldSchema>,
): Step<'dropProperty'>[] {
  const gone = old.properties.filter((property) => !matches.has(property) && !property.labels);
  return gone.map(({ storedName }) => ({ kind: 'dropProperty', ...holder, property: storedName }));
}

/** Renames, converts and fills the properties of the new model. */
export function changedProperties(
  holder: PropertyHolder,
  now: ModelSchema,
  matches: ReadonlyMap<FieldSchema, FieldSchema>,
): Step[] {
  const sources = new Map([...matches].map(([from, to]) => [to, from as PropertySchema]));
  return now.properties.flatMap((to) => {
    const from = sources.get(to);
    if (to.labels || from?.labels) return [];
    const property = to.storedName;
    const steps: Step[] = [];
    if (from && from.storedName !== property) {
      steps.push({ kind: 'renameProperty', ...holder, from: from.storedName, to: property });
    }
    if (from?.unique && !to.unique && 'label' in holder)
      steps.push({ kind: 'dropUnique', label: holder.label, property });
    if (from && (from.list !== to.list || (from.type !== to.type && !WIDENINGS.includes(`${from.type} ${to.type}`)))) {
      steps.push({ kind: 'changeType', ...holder, property, from: typeOf(from), to: typeOf(to) });
    }
    if (to.required && to.makeDefault && !to.unique && !(from?.required && from.makeDefault)) {
      steps.push({ kind: 'fillProperty', ...holder, property, type: typeOf(to), value: to.makeDefault() });
    }
    return steps;
  });
}
