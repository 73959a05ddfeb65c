import type { PropertySchema } from '../../../../decorators/schema.js';
import { lostLinks, type RelationChange } from '../../../state/diff.js';
import { type Stateful, stateOf } from '../../../state/stateful.js';
import { type Visit, Walk } from '../../../writing/walk.js';
import type { FieldText, ModelChanges } from '../protocol.js';
import { fieldText, storedText } from './field-text.js';
import { lineOf, referenceTo, shortened } from './titles.js';

const VALUE_LENGTH = 40;

interface Counts extends Record<'created' | 'changed' | 'deleted', number> {
  readonly fields: Map<string, { count: number; readonly example: string }>;
}

function valueChange({ object, before }: Visit, field: PropertySchema): string {
  if (field.hidden) return 'a hidden value';
  const shown = (text: FieldText): string =>
    text === null ? 'null' : shortened(lineOf(text), VALUE_LENGTH) || 'empty';
  return `${shown(storedText(field, before?.[field.position]))} → ${shown(fieldText(object, field))}`;
}

function memberChange(change: RelationChange): string {
  const added = change.members.filter((_, at) => !change.matched[at]).length;
  const parts = Object.entries({ added, 'taken out': lostLinks(change).length }).filter(([, count]) => count > 0);
  const otherwise = change.edges ? 'the properties or the order of its edges' : 'another order';
  return parts.map(([word, count]) => `${count} ${word}`).join(', ') || otherwise;
}

/** Adds up, model by model, what pushes of some objects would write. */
export class ImportChanges {
  readonly #models = new Map<string, Counts>();
  /** The models with `id: false` that have a stored object which would change. */
  readonly keyless = new Set<string>();

  /** Takes objects that have not been pushed yet, and gives those of them that are stored and would change. */
  add(objects: readonly Stateful[]): Stateful[] {
    const walk = new Walk(objects);
    for (const visit of walk.changed) {
      if (visit.create) this.#countsOf(visit.object).created++;
      else if (visit.properties.length + visit.relations.length > 0) this.#addChanged(visit);
    }
    return objects.filter((object) => walk.visits.get(object)!.dirty && !walk.visits.get(object)!.create);
  }

  get models(): ModelChanges[] {
    return [...this.#models].map(([model, { fields, ...counts }]) => ({
      model,
      ...counts,
      fields: [...fields].map(([name, change]) => ({ name, ...change })),
    }));
  }

  #countsOf(object: Stateful): Counts {
    const { name } = stateOf(object).model;
    if (!this.#models.has(name)) this.#models.set(name, { created: 0, changed: 0, deleted: 0, fields: new Map() });
    return this.#models.get(name)!;
  }

  #addChanged(visit: Visit): void {
    const counts = this.#countsOf(visit.object);
    const note = (name: string, describe: () => string): void => {
      if (counts.fields.has(name)) counts.fields.get(name)!.count++;
      else counts.fields.set(name, { count: 1, example: `${referenceTo(visit.object).title}: ${describe()}` });
    };
    counts.changed++;
    const { model } = stateOf(visit.object);
    if (model.id.keyless) this.keyless.add(model.name);
    for (const field of visit.properties) note(field.name, () => valueChange(visit, field));
    for (const change of visit.relations) {
      note(change.relation.name, () => memberChange(change));
      if (change.relation.owned) for (const { target } of lostLinks(change)) this.#countsOf(target).deleted++;
    }
  }
}
