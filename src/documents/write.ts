import { membersOf } from '../entity/slots.js';
import { fieldsOf, type Stateful, stateOf } from '../entity/stateful.js';
import type { SerialiseOptions } from './options.js';

/** An object and what it has loaded, as plain data. */
export function toPlain(
  object: Stateful,
  options: SerialiseOptions,
  open = new Set<Stateful>(),
): Record<string, unknown> {
  const fields = fieldsOf(object);
  const plain: Record<string, unknown> = 'id' in fields ? { id: fields.id } : {};
  if (open.has(object)) return plain;
  open.add(object);
  for (const field of stateOf(object).model.fields.values()) {
    if (field.hidden) continue;
    if (field.kind === 'property') plain[field.name] = fields[field.name];
    else {
      const members = membersOf(object, field)?.map((member) => toPlain(member, options, open));
      if (members) plain[field.name] = field.list ? members : (members[0] ?? null);
    }
  }
  open.delete(object);
  return plain;
}
