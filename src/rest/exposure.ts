import { relationsAbove } from '../../cypher/ownership.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { FieldSchema, ModelSchema } from '../../decorators/schema.js';
import { viewOf } from '../documents/view.js';

/** A shared model is closed unless it has access rules or is public. An owned one follows its aggregate. */
export function isOpen({ persistent, access }: ModelSchema): boolean {
  return !persistent || access !== null;
}

/** The field's entry in the documents of each class that has it. A subclass may exclude what it inherits. */
function entriesOf(field: FieldSchema) {
  return familyOf(field.model).map((model) => viewOf(model, 'out').entries.find((entry) => entry.field === field));
}

/** What clients can see of the models of one connection. */
export class Exposure {
  readonly #shown = new Map<FieldSchema, boolean>();

  constructor(readonly models: () => readonly ModelSchema[]) {}

  /** Whether a field may appear in replies. */
  readonly shows = (field: FieldSchema): boolean => {
    if (!this.#shown.has(field)) this.#shown.set(field, this.#decide(field));
    return this.#shown.get(field)!;
  };

  /** Whether a filter or an order may name a field. A transform may be a mask, which a filter would see through. */
  readonly searches = (field: FieldSchema): boolean =>
    this.shows(field) && entriesOf(field).every((entry) => entry?.transform === null);

  #decide(field: FieldSchema): boolean {
    const isWritten = (each: FieldSchema): boolean => entriesOf(each).every((entry) => entry !== undefined);
    if (!isWritten(field)) return false;
    if (field.kind === 'property') return true;
    if (!isOpen(field.target)) return false;
    if (!field.inverse) return true;
    // A @Parent shows the edges of its @Child, and may lead into the aggregate of any model that owns its target.
    const above = field.target.persistent ? [] : relationsAbove(field.target, this.models());
    return isWritten(field.inverse) && above.every((relation) => isWritten(relation) && isOpen(relation.model));
  }
}
