import type { RelationSchema, ValueType } from '../../../decorators/schema.js';
import { TYPES } from '../../../decorators/types/list.js';
import { NumberText, withPlainNumbers } from '../../../decorators/types/parts/data.js';
import { Refusal } from '../../../decorators/types/parts/refusal.js';
import { DocumentError } from '../errors.js';
import { limitOf } from '../limits.js';
import type { CsvRowOptions } from '../options.js';
import { parseJson } from '../parse-json.js';
import { plainSpelling } from './spelling.js';

/** Whether the text of a shared child's cell is a JSON object, and not an id that begins with a brace. */
export const isJsonObject = (text: string): boolean => /^\s*\{\s*["}]/.test(text);

const isJsonList = (text: string): boolean => /^\s*\[/.test(text);

function json(text: string, options: CsvRowOptions): unknown {
  try {
    return parseJson(text, limitOf(options, 'maxDepth'));
  } catch (error) {
    if (!(error instanceof DocumentError)) throw error;
    throw new Refusal(`is not JSON: ${error.message.replace(/^.*?: |\.$/g, '')}`);
  }
}

/** What a document would hold for a property's cell. It throws a `Refusal`. */
export function propertyValue({ type, list }: ValueType, text: string, options: CsvRowOptions): unknown {
  const isText = TYPES[type].written === 'text';
  if (!isText) return text.trim() === '' ? null : withPlainNumbers(json(text, options));
  if (!list || !isJsonList(text)) return plainSpelling(type, text, options);
  const spelt = (member: unknown): unknown =>
    member instanceof NumberText && !TYPES[type].numeric ? member.text : withPlainNumbers(member);
  return (json(text, options) as unknown[]).map(spelt);
}

/** The same for a child field's own cell: JSON, or the id of a shared child. */
export function childValue({ list, owned, target }: RelationSchema, text: string, options: CsvRowOptions): unknown {
  if (owned || isJsonObject(text) || (list && isJsonList(text))) return withPlainNumbers(json(text, options));
  return plainSpelling(target.id.type, text, options);
}
