import type { RelationSchema } from '../../decorators/schema.js';
import { AccessError, NotFoundError, UsageError, ValidationError } from '../errors.js';
import type { Operation } from '../session/operation.js';
import { describeObject } from '../state/aggregates.js';
import { changedProperties, diffRelation, lostLinks } from '../state/diff.js';
import { everyLink } from '../state/edges.js';
import { membersIn, slotOf } from '../state/slots.js';
import type { Link } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { relationProblem } from '../validation/field-problems.js';

/** A `@Parent` field of one object, and the path of that object. */
export interface ParentField {
  readonly child: Stateful;
  readonly relation: RelationSchema;
  readonly path: string;
}

/** What a change to a `@Parent` asks of one parent's `@Child`. */
export interface Wish {
  readonly action: 'add' | 'lose' | 'edit';
  readonly parent: Stateful;
  /** The `@Child`. */
  readonly relation: RelationSchema;
  readonly field: ParentField;
  /** The stored edges between the two, as the child's side knows them. */
  readonly known: readonly Link[];
  /** The properties of an edge to add. */
  readonly edge: Stateful | null;
}

export const pathOf = ({ path, relation }: ParentField): string => (path ? `${path}.${relation.name}` : relation.name);

/** The rules of the parent decide on such a change, so a write rule on the `@Parent` itself closes that way to it. */
export function checkParentWritable(
  { options }: Operation,
  { access, model, name, target, inverse }: RelationSchema,
): void {
  if ((access?.write ?? true) === true || options.ignoreAccessChecks) return;
  throw new AccessError(
    `${model.name}.${name} is a @Parent with a write rule. Change ${target.name}.${inverse!.name} instead.`,
  );
}

/** The `@Parent` fields of an owned object that can name its owner. */
export const ownerFields = (child: Stateful): RelationSchema[] =>
  stateOf(child).model.relations.filter(({ inverse }) => inverse?.owned);

/** The edges by which the owner that an object was found through holds it, if that is still loaded. */
export function linksFromOwner(child: Stateful): Link[] | undefined {
  const { heldBy } = stateOf(child);
  const slot = heldBy && stateOf(heldBy.owner).slots[heldBy.relation.position];
  const links = slot && !slot.borrowed ? slot.links?.filter(({ target }) => target === child) : undefined;
  return links?.length ? links.map((link) => ({ ...link, target: heldBy!.owner })) : undefined;
}

/** An owned object that gets an owner leaves the one that it has, through whichever field. */
function leaveOwner(field: ParentField): Wish {
  const { child } = field;
  const { heldBy, slots, model } = stateOf(child);
  const lose = { action: 'lose', field, edge: null } as const;
  if (linksFromOwner(child)) return { ...lose, parent: heldBy!.owner, relation: heldBy!.relation, known: [] };
  for (const { inverse, position } of ownerFields(child)) {
    const link = slots[position]?.links?.[0];
    if (link) return { ...lose, parent: link.target, relation: inverse!, known: everyLink([link]) };
  }
  const fix = 'Find it through its owner, and move it from there.';
  throw new UsageError(
    `${pathOf(field)}: no @Parent of ${model.name} shows the owner of ${describeObject(child)}. ${fix}`,
  );
}

/** Works out what a changed `@Parent` asks for. What it held must be known by now. */
export function wishesOf(field: ParentField): Wish[] {
  const { child, relation } = field;
  const problem = relationProblem(child, relation);
  if (problem) throw new ValidationError([{ ...problem, path: [field.path, problem.path].filter(Boolean).join('.') }]);
  const slot = slotOf(child, relation);
  const held = membersIn(slot, relation);
  const change = held && diffRelation(child, relation, slot, held, false);
  if (!change) return [];
  const { members, matched, edges } = change;
  const common = { field, relation: relation.inverse!, edge: null };
  const lost = lostLinks(change).map(
    (link): Wish => ({ ...common, action: 'lose', parent: link.target, known: everyLink([link]) }),
  );
  const wishes = members.flatMap((parent, at): Wish[] => {
    const [link, { status }] = [matched[at], stateOf(parent)];
    if (!link && (status === 'removed' || status === 'dropped')) {
      throw new NotFoundError(`${pathOf(field)}: ${describeObject(parent)} was removed, so it can hold nothing.`);
    }
    if (!link) return [{ ...common, action: 'add', parent, known: [], edge: edges?.[at] ?? null }];
    const known = everyLink([link]);
    return known.some(({ edge }) => edge && changedProperties(edge).length > 0)
      ? [{ ...common, action: 'edit', parent, known }]
      : [];
  });
  if (!common.relation.owned || !wishes.some(({ action }) => action === 'add')) return [...lost, ...wishes];
  if (members.length > 1)
    throw new UsageError(`${pathOf(field)}: ${describeObject(child)} is owned, so it can have only one parent.`);
  const leaves = lost.length === 0 && stateOf(child).status === 'stored';
  return [...(leaves ? [leaveOwner(field)] : lost), ...wishes];
}
