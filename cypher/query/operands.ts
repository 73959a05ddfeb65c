import type { ScalarType } from '../../decorators/options.js';
import type { ModelSchema, ValueType } from '../../decorators/schema.js';
import { describeValue, valueProblem } from '../../decorators/values.js';
import { encodeValue } from '../encode.js';
import { QueryError } from '../errors.js';
import { type Path, type Refuse, shown } from './path.js';
import type { Value } from './tree.js';

const INSTANT = /^(\d{4}-\d\d-\d\d)(?:[T ]((?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d{1,3}0{0,6})?)?)(Z|[+-]\d\d:\d\d))?$/;

/** Whether values of this type compare with each other as numbers. */
export function isNumeric(type: ScalarType): boolean {
  return type === 'number' || type === 'integer' || type === 'float' || type === 'bigint';
}

/** Whether values of this type have an order. */
export function isOrdered({ type, list }: ValueType): boolean {
  return !list && type !== 'point' && type !== 'bytes' && type !== 'json';
}

/** Whether a value is an object literal, as opposed to a list, a Date or a model object. */
export function isPlainObject(value: unknown): value is Readonly<Record<string, unknown>> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function instantFrom(text: string): Date | null {
  const [, day, time = '00:00', zone = 'Z'] = INSTANT.exec(text) ?? [];
  if (!day || valueProblem({ type: 'date', list: false }, day)) return null;
  const date = new Date(`${day}T${time}${zone}`);
  return Number.isNaN(date.getTime()) ? null : date;
}

function checkedMember(path: Path, given: unknown, refuse: Refuse): unknown {
  const wrong = (problem: string): never => refuse(`The value for ${shown(path.text)} ${problem}.`);
  if (given === undefined) wrong('is undefined. Leave the condition out, or use null to test for an empty field');
  if (given === null) return null;
  if (path.endsOnRelation && path.leaf.kind === 'id' && typeof given === 'object') {
    const { model } = path.leaf;
    if (!(given instanceof model.base.class)) wrong(`must be a ${model.name} or its id, not ${describeValue(given)}`);
    const { id } = given as { id?: unknown };
    return id ?? wrong(`is a ${model.name} that has no id yet. Push it first`);
  }
  const { type, hidden } = path.type;
  if (type === 'datetime' && typeof given === 'string') {
    const wanted = 'a Date, or ISO text such as 2020-12-31 or 2020-12-31T23:59:00Z (a time needs its zone)';
    return instantFrom(given) ?? wrong(`must be ${wanted}${hidden ? '' : `, not ${describeValue(given)}`}`);
  }
  if (Number.isNaN(given)) wrong('is NaN, which compares with nothing');
  const checkedAs = !isNumeric(type) ? type : typeof given === 'bigint' ? 'bigint' : 'number';
  const problem = valueProblem({ type: checkedAs, list: false, hidden }, given);
  if (problem) wrong(Array.isArray(given) ? `${problem}. To match any of several values, use "in"` : problem);
  return typeof given === 'object' ? structuredClone(given) : given;
}

/** Checks one operand, or a list of them, against the type at the end of a path. */
export function checkedValue(path: Path, given: unknown, list: boolean, refuse: Refuse): Value {
  if (list && !Array.isArray(given)) {
    refuse(`The values for ${shown(path.text)} must be a list, not ${describeValue(given)}.`);
  }
  const check = (member: unknown): unknown => checkedMember(path, member, refuse);
  const value = list ? Object.freeze(Array.from(given as unknown[], check)) : check(given);
  return Object.freeze({ kind: 'value', value, type: Object.freeze({ type: path.type.type, list }) });
}

/** Returns an id, having checked that it is of the model's id type. */
export function checkedId(model: ModelSchema, id: unknown): number | string {
  const problem = valueProblem(model.id, id);
  if (problem) throw new QueryError(`The id of a ${model.name} ${problem}.`);
  return id as number | string;
}

/** An operand in the driver's form. A number keeps its own kind, so a fraction compares with an integer field. */
export function encodeOperand({ value, type: { type, list } }: Value): unknown {
  const encode = (member: unknown): unknown =>
    typeof member === 'bigint' ? member : encodeValue({ type: isNumeric(type) ? 'number' : type, list: false }, member);
  return list ? (value as readonly unknown[]).map(encode) : encode(value);
}
