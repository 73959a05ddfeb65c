import { isKindOf } from '../../decorators/hierarchy.js';
import type { FieldSchema, ModelSchema, PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { describeValue, toStored, valueProblem } from '../../decorators/values.js';
import type { Problem } from '../errors.js';
import { isStoredAs } from '../state/dirty.js';
import { isPropertyLoaded } from '../state/lazy.js';
import { membersOf, NO_LINKS } from '../state/slots.js';
import type { Link } from '../state/state.js';
import { fieldsOf, isModelObject, type Stateful, stateOf } from '../state/stateful.js';

const ID = { name: 'id', label: 'Id' };

function problem({ name, label }: Pick<FieldSchema, 'name' | 'label'>, rule: string, fault: string, at = ''): Problem {
  return { path: name + at, label, rule, message: `${label} ${fault}.` };
}

/** A new object may bring its own id, and must where the key is natural. */
export function idProblem(object: Stateful): Problem | null {
  const { model, status } = stateOf(object);
  if (status !== 'new' || model.key || model.kind === 'form' || model.kind === 'edge') return null;
  const id = fieldsOf(object).id ?? null;
  if (model.id.keyless)
    return id === null ? null : problem(ID, 'type', 'cannot be chosen, since the model has id: false');
  if (id === null) return model.id.generator === null ? problem(ID, 'required', 'is required') : null;
  const fault = valueProblem(model.id, id);
  return fault ? problem(ID, 'type', fault) : null;
}

function enumFault({ enum: allowed, list, hidden }: PropertySchema, value: unknown): string | null {
  const wrong = allowed && (list ? (value as never[]) : [value as never]).find((each) => !allowed.includes(each));
  if (!allowed || wrong === undefined) return null;
  return `must ${list ? 'hold only' : 'be one of'} ${allowed.join(', ')}${hidden ? '' : `, not ${describeValue(wrong)}`}`;
}

/** What is wrong with a property by its own options. A stored value that is left alone may have any type. */
export function propertyProblem(object: Stateful, property: PropertySchema): Problem | null {
  if (!isPropertyLoaded(object, property)) return null;
  const value = fieldsOf(object)[property.name];
  if (value === null || value === undefined) {
    return property.required ? problem(property, 'required', 'is required') : null;
  }
  const typeFault = valueProblem(property, value);
  const fault = typeFault ?? enumFault(property, property.enum && toStored(property, value));
  if (fault === null) return null;
  const { stored } = stateOf(object);
  if (stored && isStoredAs(property, value, stored[property.position])) return null;
  return problem(property, typeFault ? 'type' : 'enum', fault);
}

/** A member that is stored in its place is known to fit, which spares a long list a look at each. */
function firstMisfit(members: readonly unknown[], links: readonly Link[], target: ModelSchema): number {
  for (let at = 0; at < members.length; at++) {
    const member = members[at];
    if (at < links.length && member === links[at].target) continue;
    if (!isModelObject(member) || !isKindOf(stateOf(member).model, target)) return at;
  }
  return -1;
}

/** What is wrong with a child field by its own options. */
export function relationProblem(object: Stateful, relation: RelationSchema): Problem | null {
  const slot = stateOf(object).slots[relation.position];
  const value: unknown = slot?.value;
  if (value !== undefined && value !== null) {
    const { target, list } = relation;
    if (list && !Array.isArray(value)) return problem(relation, 'type', `must be a list, not ${describeValue(value)}`);
    const members = list ? (value as unknown[]) : [value];
    const wrong = firstMisfit(members, slot!.links ?? NO_LINKS, target);
    if (wrong >= 0) {
      const found = relation.hidden ? '' : `, not ${describeValue(members[wrong])}`;
      const fault = `must ${list ? 'hold instances' : 'be an instance'} of ${target.name}${found}`;
      return problem(relation, 'type', fault, list ? `.${wrong}` : '');
    }
  }
  if (!relation.required || slot?.nextPosition !== undefined) return null;
  return membersOf(object, relation)?.length === 0 ? problem(relation, 'required', 'is required') : null;
}
