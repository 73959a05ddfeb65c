import { declaredLabels } from './declarations.js';
import { nameProblem } from './names.js';
import { isDate } from './realms.js';
import type { ValueType } from './schema.js';
import { SCALAR_TYPES, type ScalarType, TYPES } from './types/list.js';

/** The type that one value would have to be declared with, if any suits it. Whether it is sound is not checked. */
export function claimedType(value: unknown): ScalarType | undefined {
  return SCALAR_TYPES.find((type) => TYPES[type].claims(value));
}

/** A short account of a value, for messages. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') {
    if (!TYPES.string.accepts(value)) return 'text with half a surrogate pair';
    return `the text ${JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value)}`;
  }
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'a list';
  if (typeof value !== 'object' || value === null) return String(value);
  if (isDate(value) && Number.isNaN(value.getTime())) return 'an invalid Date';
  const name = Object.getPrototypeOf(value)?.constructor?.name;
  return !name || name === 'Object' ? 'a plain object' : `an instance of ${name}`;
}

/** A field's value as its declared type has it: what its converter writes, if it has one. */
export function toStored({ convert }: ValueType, value: unknown): unknown {
  return convert && value !== null && value !== undefined ? (convert.write(value) ?? null) : value;
}

/** The reverse of `toStored`. What another program stored under another type is not shown to the converter. */
export function fromStored(field: ValueType, value: unknown): unknown {
  if (!field.convert || value === null || value === undefined || typeProblem(field, value) !== null) return value;
  return field.convert.read(value) ?? null;
}

/** A field's declared type, without its converter. */
export function storedTypeOf({ type, list }: ValueType): ValueType {
  return { type, list };
}

function typeProblem(field: ValueType & { readonly hidden?: boolean }, value: unknown): string | null {
  const { accepts, wanted, listProblem } = TYPES[field.type];
  const not = (found: unknown): string => (field.hidden ? '' : `, not ${describeValue(found)}`);
  if (!field.list) return accepts(value) ? null : `must be ${wanted}${not(value)}`;
  if (!Array.isArray(value)) return `must be a list${not(value)}`;
  const wrong = value.findIndex((member) => member === null || !accepts(member));
  if (wrong >= 0) return `must have ${wanted} at index ${wrong}${not(value[wrong])}`;
  return listProblem(value);
}

function labelProblem(label: string, allowed: readonly string[] | null): string | null {
  if (allowed)
    return allowed.includes(label) ? null : `must hold only ${allowed.join(', ')}, not ${describeValue(label)}`;
  const problem = declaredLabels().has(label) ? 'is that of a model' : nameProblem(label);
  return problem && `cannot hold ${describeValue(label)}: that label ${problem}`;
}

function convertedProblem(field: ValueType & { readonly hidden?: boolean }, value: unknown): string | null {
  try {
    const problem = typeProblem(field, toStored(field, value));
    return problem && `is converted to a value that ${problem}`;
  } catch (error) {
    const { cause } = error as Error;
    const reason = cause instanceof Error ? cause.message : String(cause);
    return `cannot be converted${field.hidden ? '' : `: ${reason.replace(/\.$/, '')}`}`;
  }
}

/**
 * Why a value that is not empty does not fit a type, as in `must be a string, not 3`, or `null` if it fits.
 * A hidden field's value is not repeated.
 */
export function valueProblem(field: ValueType & { readonly hidden?: boolean }, value: unknown): string | null {
  if (field.convert) return convertedProblem(field, value);
  const [problem, { labels }] = [typeProblem(field, value), field];
  if (problem || !labels) return problem;
  return (value as string[]).map((label) => labelProblem(label, labels.allowed)).find(Boolean) ?? null;
}
