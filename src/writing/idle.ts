import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { isStoredAs } from '../entity/dirty.js';
import type { Link, ObjectState, Slot } from '../entity/state.js';
import { fieldsOf, type Stateful, stateOf } from '../entity/stateful.js';

/** Whether a relation plainly holds what is stored. Where it says no, `diffRelation` may still find no change. */
export function holdsItsLinks({ value, links }: Slot, { list, edge }: RelationSchema): boolean {
  if (!links || edge || (!list && links.length > 1)) return false;
  if (value === undefined) return true;
  if (!list) return value === (links.length === 0 ? null : links[0].target);
  if (!Array.isArray(value) || value.length !== links.length) return false;
  for (let at = 0; at < links.length; at++) if (value[at] !== links[at].target) return false;
  return true;
}

function holdsNothingNew({ value, links }: Slot, depth: number): boolean {
  if (!links || links.length > 1) return false;
  if (links.length === 0) return value === undefined || value === null || (Array.isArray(value) && value.length === 0);
  const { target, edge } = links[0];
  return (value === undefined || value === target) && !edge && depth > 0 && isIdle(target, depth - 1);
}

/**
 * Whether a push can pass over a stored object: it is unchanged, it keeps its id, and so does all that it leads to.
 * To stay cheap it says no where that would take a list, or more than `depth` steps, to find out.
 */
export function isIdle(object: Stateful, depth = 2): boolean {
  const { model, status, id, stored, slots } = stateOf(object);
  const fields = fieldsOf(object);
  if (status !== 'stored' || !stored || !model.keepId || fields.id !== id) return false;
  for (let at = 0; at < slots.length; at++) if (slots[at] && !holdsNothingNew(slots[at]!, depth)) return false;
  const { properties } = model;
  for (let at = 0; at < properties.length; at++) {
    const property = properties[at];
    if (!isStoredAs(property, fields[property.name] ?? null, stored[at])) return false;
  }
  return true;
}

/** From this length on, a list remembers what its idle members held. */
const LONG = 64;
/** What comes before the properties in a member's part of `Notes.held`: its state, and what is stored. */
const HEAD = 2;

/** Notes an idle member, if nothing can change inside its values. */
function note(held: unknown[], from: number, member: Stateful, model: ModelSchema): void {
  const [state, fields] = [stateOf(member), fieldsOf(member)];
  if (state.model !== model) return;
  for (const { name, position } of model.properties) {
    const value = fields[name];
    if (typeof value === 'object' && value !== null) return;
    held[from + HEAD + position] = value;
  }
  held[from] = state;
  held[from + 1] = state.stored;
}

/**
 * The places in a long list whose members a push cannot pass over. Comparing a member with what is stored decodes
 * values that lie all over the heap, so the next push compares it with a note of what it held when it was last idle.
 * A note is good while the member's `stored`, which is only ever replaced, is the same.
 */
function busyInLong(slot: Slot, links: readonly Link[], model: ModelSchema): number[] | null {
  const names = model.properties.map(({ name }) => name);
  const width = HEAD + names.length;
  if (slot.notes?.links !== links) {
    slot.notes = {
      links,
      members: links.map(({ target }) => target),
      held: new Array(links.length * width).fill(null),
    };
  }
  const { members, held } = slot.notes;
  const value = slot.value === undefined ? members : slot.value;
  if (!Array.isArray(value) || value.length !== members.length) return null;
  // A short loop of its own lets the processor fetch many members at once.
  for (let at = 0, from = 0; at < members.length; at++, from += width) {
    const member = members[at];
    if (value[at] !== member) return null;
    const state = held[from] as ObjectState | null;
    if (state && (state.stored !== held[from + 1] || state.status !== 'stored' || state.id !== fieldsOf(member).id))
      held[from] = null;
  }
  const busy: number[] = [];
  for (let at = 0, from = 0; at < members.length; at++, from += width) {
    const member = members[at];
    let next = held[from] ? 0 : -1;
    while (next >= 0 && next < names.length && Object.is(fieldsOf(member)[names[next]], held[from + HEAD + next]))
      next++;
    if (next === names.length) continue;
    held[from] = null;
    if (isIdle(member)) note(held, from, member, model);
    else busy.push(at);
  }
  return busy;
}

/** The places of the links whose targets are not idle, or `null` unless the relation plainly holds what is stored. */
export function busyLinks(slot: Slot, relation: RelationSchema): number[] | null {
  const { links } = slot;
  const { target, list, edge } = relation;
  if (!links) return null;
  if (links.length >= LONG && list && !edge && target.keepId && target.relations.length === 0)
    return busyInLong(slot, links, target);
  if (!holdsItsLinks(slot, relation)) return null;
  const busy: number[] = [];
  for (let at = 0; at < links.length; at++) if (!isIdle(links[at].target)) busy.push(at);
  return busy;
}
