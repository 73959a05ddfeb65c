import type { ModelSchema, PropertySchema } from '../../../../decorators/schema.js';
import { convertValue } from '../../../documents/convert.js';

const PATH = /(^|[^\p{ID_Continue}])this\.\S/iu;
const COMPARISON =
  /^[\s(]*([\p{ID_Continue}$]+)[\p{ID_Continue}$.]*(\s*[=<>!]|\s+(i?like\s+['"]|in\s*\(|is\s+(not\s+)?null\b))/iu;

/**
 * The words of a query, or `null` if it is a filter. So is one that compares a field and forgets `this.`, since the
 * error says how to mend it. Double quotes hold a phrase together.
 */
export function wordsIn(model: ModelSchema, query: string): string[] | null {
  const compared = COMPARISON.exec(query)?.[1] ?? '';
  if (PATH.test(query.replace(/"[^"]*"/g, '')) || compared === 'id' || model.fields.has(compared)) return null;
  return [...query.matchAll(/"([^"]*)"|\S+/g)].map(([word, phrase]) => phrase ?? word).filter(Boolean);
}

/** The fields in which words are looked for. */
export function textFields({ properties }: ModelSchema): PropertySchema[] {
  return properties.filter(({ type, hidden }) => type === 'string' && !hidden);
}

/** The filter for the object whose id some text is, with or without a `#`, if it can be one. */
export function idFilter(model: ModelSchema, text: string): object[] {
  const id = convertValue(model.id, text.replace(/^#/, ''));
  return id.fault === undefined && id.value !== null && !model.id.keyless ? [{ id: id.value }] : [];
}

/** The filters for each of these fields holding some text, in any letter case. */
export function holding(fields: readonly PropertySchema[], text: string): object[] {
  const ilike = `%${text.replace(/[\\%_]/g, '\\$&')}%`;
  return fields.map(({ name }) => ({ [name]: { ilike } }));
}

/** The filter for objects that have each word in some text field, or as their id. */
export function wordsFilter(model: ModelSchema, words: readonly string[]): object {
  return { AND: words.map((word) => ({ OR: [...holding(textFields(model), word), ...idFilter(model, word)] })) };
}
