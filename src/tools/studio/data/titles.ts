import type { ModelSchema, PropertySchema } from '../../../../decorators/schema.js';
import { TYPES } from '../../../../decorators/types/list.js';
import { type Stateful, stateOf } from '../../../state/stateful.js';
import { namingFields, numberingFields } from '../../naming-fields.js';
import type { FieldText, Reference } from '../protocol.js';
import { fieldText } from './field-text.js';

const TITLE_LENGTH = 80;
const LINE_LENGTH = 200;

/** Text that is cut to a length, with a mark if it was longer. */
export function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).replace(/[\ud800-\udbff]$/, '')}…` : text;
}

/** A value or a list, short enough for a cell. */
export function lineOf(text: FieldText): string {
  return shortened([text].flat().join(', '), LINE_LENGTH);
}

/** The properties that people know an object by: its caption, its name, its key, a unique text, its number, or its first two texts. */
export function titleFields(model: ModelSchema): PropertySchema[] {
  const shown = model.properties.filter(({ hidden, lazy, list }) => !hidden && !lazy && !list);
  const chosen = model.caption.flatMap((name) => shown.filter((field) => field.name === name));
  if (chosen.length > 0) return chosen;
  const texts = shown.filter(({ type }) => type === 'string');
  const naming = namingFields([model, model.base], texts);
  if (naming.length > 0) return naming;
  if (hasOwnId(model)) return texts.filter(({ key }) => key);
  const unique = texts.find((field) => field.unique);
  if (unique) return [unique];
  const numbering = numberingFields([model, model.base], shown);
  return numbering.length > 0 ? numbering : texts.slice(0, 2);
}

/** The field that puts objects in the order of their titles, as far as one can. */
export function orderingField(model: ModelSchema): string {
  const [first] = titleFields(model);
  return first && TYPES[first.type].order === 'value' ? first.name : 'id';
}

const hasOwnId = ({ id }: ModelSchema): boolean => id.generator === null && !id.keyless;

/** `Dune`, or `Book 7` where there is no text to show. */
export function titleOf(model: ModelSchema, id: unknown, read: (field: PropertySchema) => FieldText): string {
  const fields = titleFields(model);
  const texts = fields.map((field) => lineOf(read(field))).filter((text) => text.trim() !== '');
  const byId = hasOwnId(model) && typeof id === 'string' ? id : `${model.name} ${model.id.keyless ? '' : (id ?? '')}`;
  const between = fields.every(({ name }) => /name$/i.test(name)) ? ' ' : ', ';
  return shortened(texts.join(between) || byId.trim(), TITLE_LENGTH);
}

/** Names a stored object. */
export function referenceTo(object: Stateful): Reference {
  const { model, id } = stateOf(object);
  return { model: model.name, id: id!, title: titleOf(model, id, (field) => fieldText(object, field)) };
}
