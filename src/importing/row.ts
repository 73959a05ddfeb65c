import { isKindOf } from '../../decorators/hierarchy.js';
import { sameValue } from '../../decorators/realms.js';
import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import type { Id } from '../state/state.js';
import { isProperty, type Key, type KeyPart, keysOf, type Reference, referenceBy } from './key.js';

/** What a row, or a part of one, says of one object. Its values are checked, and are as the fields hold them. */
export interface Row {
  model: ModelSchema;
  /** `null` where the model has a key of its own name, which is then among the values. */
  id: Id | null;
  /** By the position of the property. `undefined` is a value that the row does not give. */
  readonly values: unknown[];
  /** By the position of the relation. */
  readonly children: (Children | undefined)[];
  /** The values for setters that only `@Expose` names. */
  unmapped: Record<string, unknown> | null;
  /** What names a shared object. */
  reference: Reference | null;
}

/** What a row gives for one relation. */
export interface Children {
  readonly relation: RelationSchema;
  readonly members: Member[];
  /** It is a list that was given one member at a time, so further rows may add to it. */
  gathered: boolean;
}

/** One place in a relation. */
export interface Member {
  readonly row: Row;
  readonly edge: Row | null;
}

/** A row that says nothing yet. */
export function emptyRow(model: ModelSchema): Row {
  const values = new Array<unknown>(model.properties.length);
  return { model, id: null, values, children: [], unmapped: null, reference: null };
}

/** What a row gives for the id or for a property. */
export const valueAt = (row: Row, part: KeyPart): unknown => (isProperty(part) ? row.values[part.position] : row.id);

/** The reference that a row's values make with a key, if it gives them all. */
export function referenceIn(row: Row, key: Key): Reference | null {
  return referenceBy(key, (part) => valueAt(row, part));
}

/** Every reference that a row's values make. */
export function referencesTo(row: Row): Reference[] {
  return keysOf(row.model).flatMap((key) => referenceIn(row, key) ?? []);
}

/** The shared children that rows give at any depth, each once. */
export function sharedIn(rows: readonly Row[]): Row[] {
  const shared = new Set<Row>();
  const waiting = [...rows];
  for (const { children } of waiting) {
    for (const each of children) {
      for (const { row } of each?.members ?? []) {
        if (shared.has(row)) continue;
        if (row.model.persistent) shared.add(row);
        if (row.children.length > 0) waiting.push(row);
      }
    }
  }
  return [...shared];
}

const isOwnedSingle = ({ relation }: Children): boolean => relation.owned && !relation.list;

/** Whether a row gives one member of a list, to which other rows with its key may add. */
export function gathers({ children }: Row): boolean {
  return children.some(
    (each) => each && (each.gathered || (isOwnedSingle(each) && each.members.some(({ row }) => gathers(row)))),
  );
}

/** Whether two rows can be about one object: their classes and their ids do not contradict each other. */
export function canMerge(a: Row, b: Row): boolean {
  const isRelated = isKindOf(a.model, b.model) || isKindOf(b.model, a.model);
  return isRelated && (a.id === null || b.id === null || a.id === b.id);
}

function mergeChildren(row: Row, later: Children): boolean {
  const { position } = later.relation;
  const earlier = row.children[position];
  if (earlier && (later.gathered || (earlier.gathered && later.members.length === 0))) {
    earlier.members.push(...later.members);
    earlier.gathered = true;
    return later.members.length > 0;
  }
  const [a, b] = [earlier?.members[0], later.members[0]];
  if (a && b && isOwnedSingle(later) && canMerge(a.row, b.row)) {
    const edgeDiffers = a.edge && b.edge ? mergeRow(a.edge, b.edge) : b.edge !== null;
    earlier!.members[0] = { row: a.row, edge: a.edge ?? b.edge };
    return mergeRow(a.row, b.row) || edgeDiffers;
  }
  row.children[position] = later;
  return !sameValue(earlier?.members, later.members);
}

/** Lays a later row over an earlier one for the same object, and returns whether it says anything new. */
export function mergeRow(row: Row, later: Row): boolean {
  let differs = later.unmapped !== null && !sameValue(row.unmapped, later.unmapped);
  if (isKindOf(later.model, row.model)) row.model = later.model;
  row.id ??= later.id;
  if (later.unmapped) row.unmapped = { ...row.unmapped, ...later.unmapped };
  later.values.forEach((value, position) => {
    differs ||= !sameValue(row.values[position], value);
    row.values[position] = value;
  });
  for (const each of later.children) if (each) differs = mergeChildren(row, each) || differs;
  return differs;
}
