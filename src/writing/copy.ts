import { AccessError, NotFoundError, UsageError } from '../errors.js';
import { describeObject } from '../state/aggregates.js';
import { copyFieldValue } from '../state/copy-value.js';
import { fits } from '../state/diff.js';
import { edgeObjects } from '../state/edges.js';
import { holdMembers } from '../state/held.js';
import { isPropertyLoaded, valueIn } from '../state/lazy.js';
import { noteCopied } from '../state/replaced.js';
import { membersIn, membersOf, slotOf } from '../state/slots.js';
import type { Slot } from '../state/state.js';
import { createObject, fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { copiedValues } from './encode-fields.js';
import type { Walk } from './walk.js';

/** The first lazy property or child relation of which memory holds less than was stored. */
export function unloadedPart(object: Stateful): string | undefined {
  const { model, slots, status } = stateOf(object);
  if (status === 'new') return undefined;
  const lazy = model.lazyProperties.find((each) => !isPropertyLoaded(object, each));
  return (
    lazy?.name ??
    model.relations.find(({ kind, position }) => {
      const slot = slots[position];
      return kind === 'child' && (!slot?.links || slot.borrowed || slot.nextPosition !== undefined);
    })?.name
  );
}

/** An object is stored again from memory, so what is not there would be lost. */
export function checkWhole(object: Stateful): void {
  const { withheld, status } = stateOf(object);
  const part = unloadedPart(object);
  const name = describeObject(object);
  if (withheld) throw new AccessError(`${name} cannot be put in another place, as parts of it may not be read.`);
  if (!part) return;
  if (status !== 'stored')
    throw new NotFoundError(`${name} was deleted, and its ${part} was never loaded, so it cannot be stored again.`);
  throw new UsageError(`${name} cannot be copied, as its ${part} is only partly loaded.`);
}

function copyProperties(source: Stateful): Stateful {
  const { model, stored } = stateOf(source);
  const copy = createObject(model);
  const values = stored ?? copiedValues.get(source);
  if (values) copiedValues.set(copy, values);
  for (const each of model.properties) fieldsOf(copy)[each.name] = copyFieldValue(each, valueIn(source, each));
  if (model.id.generator === null && !model.id.keyless) fieldsOf(copy).id = fieldsOf(source).id;
  return copy;
}

/** A new object like an owned one, with copies of all that it owns and links to the same shared objects. */
export function copyOwned(original: Stateful): Stateful {
  noteCopied(original);
  const result = copyProperties(original);
  const around = new Set<Stateful>();
  // Depth first with a stack of its own, so that a long chain is fine and a ring is noticed.
  const stack: [source: Stateful, copy: Stateful | null][] = [[original, result]];
  for (let next = stack.pop(); next; next = stack.pop()) {
    const [source, copy] = next;
    if (!copy) {
      around.delete(source);
      continue;
    }
    if (around.has(source))
      throw new UsageError(`${describeObject(source)} owns itself. Only shared objects can form a cycle.`);
    checkWhole(source);
    around.add(source);
    stack.push([source, null]);
    for (const relation of stateOf(source).model.relations) {
      if (relation.kind !== 'child') continue;
      const members = membersOf(source, relation)!.filter(
        (each) => !fits(each, relation) || stateOf(each).status !== 'removed',
      );
      const copies = members.map((member) => {
        if (!relation.owned || !fits(member, relation)) return member;
        stack.push([member, copyProperties(member)]);
        return stack.at(-1)![1]!;
      });
      const edges = relation.edge && edgeObjects(source, relation, members).map(copyProperties);
      holdMembers(null, slotOf(copy, relation), relation, copies, edges);
    }
  }
  return result;
}

/** Puts a copy in each place that needs one. */
export function placeCopies({ copies }: Walk, undo: (() => void)[]): void {
  const bySlot = new Map<Slot, { place: (typeof copies)[number]; copy: Stateful }[]>();
  for (const place of copies) {
    const slot = slotOf(place.from.object, place.relation);
    (bySlot.get(slot) ?? bySlot.set(slot, []).get(slot)!).push({ place, copy: copyOwned(place.object) });
  }
  for (const [slot, placed] of bySlot) {
    const { from, relation } = placed[0].place;
    const held = from.relations.find((each) => each.slot === slot)?.members ?? membersIn(slot, relation)!;
    const edges = relation.edge && edgeObjects(from.object, relation, held);
    const members = [...held];
    for (const { place, copy } of placed) members[place.index] = copy;
    holdMembers(undo, slot, relation, members, edges);
  }
}
