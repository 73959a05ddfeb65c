import type { PropertySchema } from '../../../../decorators/schema.js';
import { lostLinks, type RelationChange } from '../../../state/diff.js';
import { type Stateful, stateOf } from '../../../state/stateful.js';
import { type Visit, Walk } from '../../../writing/walk.js';
import type { FieldText, Imported } from '../protocol.js';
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
  readonly #keyless = new Set<string>();

  /** With `byId`, the file names its own objects by their ids, and not by a unique field. */
  constructor(private readonly byId: boolean) {}

  /** Takes objects that have not been pushed yet, and gives those of them that are stored and would change. */
  add(objects: readonly Stateful[]): Stateful[] {
    const walk = new Walk(objects);
    for (const visit of walk.changed) {
      for (const { members, matched } of visit.relations)
        for (const [at, member] of members.entries()) if (!matched[at]) this.#noteKeyless(member);
      if (visit.create) this.#countsOf(visit.object).created++;
      else if (visit.properties.length + visit.relations.length > 0) this.#addChanged(visit);
    }
    return objects.filter((object) => walk.visits.get(object)!.dirty && !walk.visits.get(object)!.create);
  }

  /** What a reply that only checks the file says of them. */
  get preview(): Pick<Imported, 'models' | 'keyless'> {
    const models = [...this.#models].map(([model, { fields, ...counts }]) => ({
      model,
      ...counts,
      fields: [...fields].map(([name, change]) => ({ name, ...change })),
    }));
    return { models, ...(this.#keyless.size > 0 && { keyless: [...this.#keyless] }) };
  }

  #noteKeyless(object: Stateful): void {
    const { model, status } = stateOf(object);
    if (model.id.keyless && status === 'stored') this.#keyless.add(model.name);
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
    if (this.byId) this.#noteKeyless(visit.object);
    for (const field of visit.properties) note(field.name, () => valueChange(visit, field));
    for (const change of visit.relations) {
      note(change.relation.name, () => memberChange(change));
      if (change.relation.owned) for (const { target } of lostLinks(change)) this.#countsOf(target).deleted++;
    }
  }
}
