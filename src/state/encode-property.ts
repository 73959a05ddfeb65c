import { encodeValue } from '../../cypher/encode.js';
import type { PropertySchema } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { Refusal } from '../../decorators/types/parts/refusal.js';
import { toStored, valueProblem } from '../../decorators/values.js';
import { ValidationError } from '../errors.js';
import { fieldsOf, type Stateful, stateOf } from './stateful.js';

function invalid({ label }: PropertySchema, path: string, fault: string): ValidationError {
  return new ValidationError([{ path, label, rule: 'type', message: `${label} ${fault}.` }]);
}

/**
 * What a property holds now, checked and in the driver's form. It keeps what the stored value has beyond what
 * JavaScript could read of it. `pathTo` names the field in an error.
 */
export function encodeProperty(object: Stateful, property: PropertySchema, pathTo: (field: string) => string): unknown {
  const { name, type, list, position } = property;
  const value = fieldsOf(object)[name] ?? null;
  if (value === null) return null;
  const fault = valueProblem(property, value);
  if (fault) throw invalid(property, pathTo(name), fault);
  const { encodeOver } = TYPES[type];
  if (!encodeOver) return encodeValue(property, value);
  const stored = stateOf(object).stored?.[position] ?? [];
  try {
    const plain = toStored(property, value);
    const encoded = encodeOver(list ? (plain as unknown[]) : [plain], [stored].flat());
    return list ? encoded : encoded[0];
  } catch (error) {
    throw error instanceof Refusal ? invalid(property, pathTo(name), error.fault) : error;
  }
}
