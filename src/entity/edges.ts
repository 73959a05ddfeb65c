import type { RelationSchema } from '../../decorators/schema.js';
import { slotOf } from './slots.js';
import type { Link } from './state.js';
import { createObject, type Stateful } from './stateful.js';

/** For each member, the stored link that it continues: the nth time an object is listed matches its nth link. */
export function matchLinks(members: readonly Stateful[], links: readonly Link[]): (Link | undefined)[] {
  const waiting = new Map<Stateful, Link[]>();
  for (let at = links.length - 1; at >= 0; at--) {
    const link = links[at];
    const others = waiting.get(link.target);
    if (others) others.push(link);
    else waiting.set(link.target, [link]);
  }
  return members.map((member) => waiting.get(member)?.pop());
}

/** The `Edge` object of each member of a relation that declares `edge`. Those that are missing are made. */
export function edgesOf(object: Stateful, relation: RelationSchema, members: readonly Stateful[]): Stateful[] {
  const slot = slotOf(object, relation);
  const matched = matchLinks(members, slot.links ?? []);
  const seen = new Map<Stateful, number>();
  return members.map((member, at) => {
    const occurrence = seen.get(member) ?? 0;
    seen.set(member, occurrence + 1);
    const known = slot.edges?.get(member)?.[occurrence] ?? matched[at]?.edge;
    if (known) return known;
    slot.edges ??= new Map();
    const made = slot.edges.get(member) ?? [];
    slot.edges.set(member, made);
    made[occurrence] = createObject(relation.edge!);
    return made[occurrence];
  });
}
