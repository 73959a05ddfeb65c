import { decodeUnconverted } from '../../cypher/decode.js';
import { isKindOf } from '../../decorators/hierarchy.js';
import type { ModelSchema, PropertySchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { documentValue } from '../documents/field-value.js';
import { plainValue } from '../documents/plain-value.js';
import { UniqueError } from '../errors.js';
import { pathIn } from '../writing/validate-graph.js';
import type { Visit, Walk } from '../writing/walk.js';
import type { Table } from './table.js';

type Field = Pick<PropertySchema, 'name' | 'label' | 'hidden' | 'model'>;

const keyOf = (value: unknown): string => JSON.stringify(plainValue(value));

function taken(walk: Walk, visit: Visit, { name, label, hidden, model }: Field, value: unknown): UniqueError {
  const message = `${label} must be unique, and another ${model.name} has ${hidden ? 'the same value' : describeValue(value)}.`;
  return new UniqueError({ path: pathIn(walk, visit, name), label, rule: 'unique', message });
}

/** The error for a new object whose id a row has already. */
export function idTaken(walk: Walk, visit: Visit, model: ModelSchema, id: unknown): UniqueError {
  return taken(walk, visit, { name: 'id', label: 'Id', hidden: false, model }, id);
}

/** Refuses a value that the push gives to a unique field, if the files would then hold it twice. */
export function checkUnique(walk: Walk, tables: readonly Table[]): void {
  const counts = new Map<PropertySchema, Map<string, number>>();
  const countsOf = (property: PropertySchema): Map<string, number> => {
    const found = new Map<string, number>();
    for (const { model, stored } of tables.flatMap(({ all }) => all)) {
      const key = isKindOf(model, property.model)
        ? keyOf(decodeUnconverted(property, stored[property.position]))
        : 'null';
      if (key !== 'null') found.set(key, (found.get(key) ?? 0) + 1);
    }
    return counts.set(property, found).get(property)!;
  };
  for (const visit of walk.changed) {
    for (const property of visit.properties.filter(({ unique }) => unique)) {
      const value = documentValue(visit.object, property);
      const count = (counts.get(property) ?? countsOf(property)).get(keyOf(value)) ?? 0;
      if (count > 1) throw taken(walk, visit, property, value);
    }
  }
}
