import type { RelationSchema } from '../../decorators/schema.js';
import { holdMembers, sameMembers } from '../state/held.js';
import { membersOf, slotOf } from '../state/slots.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { noteRelationAssignment } from '../state/withheld.js';
import { holds, storedAlike } from './field-value.js';

type Members = readonly Stateful[];

const clearsWithheld = (object: Stateful, { name }: RelationSchema, members: readonly Stateful[]): boolean =>
  members.length === 0 && stateOf(object).withheld?.has(name) === true;

/**
 * What a document will assign, kept apart until all of it is known to be sound. An object may appear many times,
 * so a value that it holds already is no change, and cannot undo one that is made elsewhere in the document.
 */
export class ChangeList {
  readonly #values = new Map<Stateful, Map<string, unknown>>();
  readonly #members = new Map<Stateful, Map<RelationSchema, readonly [members: Members, edges: Members | null]>>();
  readonly #unmapped: [Stateful, string, unknown][] = [];

  /**
   * Returns false if the document gives the property another new value too. One that documents do not show is
   * never compared with what it holds, or the answer would confirm a guess.
   */
  setProperty(object: Stateful, name: string, value: unknown, shown = true): boolean {
    const field = stateOf(object).model.fields.get(name);
    const property = field?.kind === 'property' ? field : null;
    if (shown && (property ? holds(object, property, value) : fieldsOf(object)[name] === value)) return true;
    const values = this.#valuesOf(object);
    if (values.has(name)) return property ? storedAlike(property, values.get(name), value) : values.get(name) === value;
    values.set(name, value);
    return true;
  }

  /** `edges` are the members' edge objects, where the document sets any of their properties. */
  setMembers(object: Stateful, relation: RelationSchema, members: Members, edges: Members | null = null): void {
    const present = membersOf(object, relation);
    if (present && sameMembers(present, members) && !clearsWithheld(object, relation, members)) return;
    this.#members.set(object, (this.#members.get(object) ?? new Map()).set(relation, [members, edges]));
  }

  /** A member that only `@Expose` names. It may be a setter. */
  setUnmapped(object: Stateful, name: string, value: unknown): void {
    this.#unmapped.push([object, name, value]);
  }

  /** Assigns everything. Only the application's setters can throw, so they go first and are undone. */
  apply(): void {
    const before = this.#unmapped.map(([object]) => [object, { ...object }] as const);
    try {
      for (const [object, name, value] of this.#unmapped) fieldsOf(object)[name] = value;
    } catch (error) {
      for (const [object, fields] of before) {
        for (const name of Object.keys(object)) if (!(name in fields)) delete fieldsOf(object)[name];
        for (const [name, value] of Object.entries(fields))
          if (!Object.is(fieldsOf(object)[name], value)) fieldsOf(object)[name] = value;
      }
      throw error;
    }
    for (const [object, values] of this.#values) for (const [name, value] of values) fieldsOf(object)[name] = value;
    for (const [object, relations] of this.#members) {
      for (const [relation, [members, edges]] of relations) {
        const slot = slotOf(object, relation);
        if (members.length === 0) noteRelationAssignment(object, relation, slot, null);
        holdMembers(null, slot, relation, members, edges);
      }
    }
  }

  #valuesOf(object: Stateful): Map<string, unknown> {
    if (!this.#values.has(object)) this.#values.set(object, new Map());
    return this.#values.get(object)!;
  }
}
