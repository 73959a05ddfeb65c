import { createHash } from 'node:crypto';
import type { RelationSchema } from '../../../../decorators/schema.js';
import { edgeObjects } from '../../../state/edges.js';
import { isPropertyLoaded } from '../../../state/lazy.js';
import { membersOf } from '../../../state/slots.js';
import { fieldsOf, type Stateful, stateOf } from '../../../state/stateful.js';
import { FORM_DEPTH } from '../limits.js';
import type { Member, Sheet } from '../protocol.js';
import { fieldText } from './field-text.js';
import { referenceTo } from './titles.js';

/** The members of the loaded relations of one kind. `chain` is the object's owners and itself. */
export function membersShown(object: Stateful, kind: RelationSchema['kind'], chain = [object]): Sheet['members'] {
  const members = stateOf(object).model.relations.flatMap((relation): [string, Member[]][] => {
    const held = relation.kind === kind ? membersOf(object, relation) : undefined;
    // Another program may have stored a ring of owners.
    if (!held || (relation.owned && held.some((each) => chain.length > FORM_DEPTH || chain.includes(each)))) return [];
    const edges = relation.edge && edgeObjects(object, relation, held);
    const listed = held.map((member, from) => ({
      from,
      ...(relation.owned ? { owned: sheetOf(member, chain) } : { shared: referenceTo(member) }),
      ...(edges && { edge: sheetOf(edges[from]) }),
    }));
    return [[relation.name, listed]];
  });
  return Object.fromEntries(members);
}

/** An object and what it owns, as a form holds it, without its parents. `within` is the chain of its owners. */
export function sheetOf(object: Stateful, within: readonly Stateful[] = []): Sheet {
  const { model, id } = stateOf(object);
  const loaded = model.properties.filter((field) => isPropertyLoaded(object, field));
  const shown = loaded.filter(({ hidden }) => !hidden);
  return {
    model: model.name,
    id: within.length === 0 || model.keepId ? id : null,
    values: Object.fromEntries(shown.map((field) => [field.name, fieldText(object, field)])),
    members: membersShown(object, 'child', [...within, object]),
    filled: loaded
      .filter(({ name, hidden }) => hidden && (fieldsOf(object)[name] ?? null) !== null)
      .map(({ name }) => name),
  };
}

const hashOf = (content: string): string => createHash('sha256').update(content).digest('hex');

/** Other programs keep no version, so the content is compared too. A linked object's title is no part of it. */
export function digestOf(sheet: Sheet): string {
  return hashOf(JSON.stringify(sheet, (key, value) => (key === 'shared' && value?.model ? value.id : value)));
}

/** The same for one field of parents, whether it comes from the graph or from a form. */
export function digestOfParents(members: readonly Member[]): string {
  return hashOf(JSON.stringify(members.map(({ from, shared, edge }) => [from, shared?.id, edge?.values])));
}
