import type { ModelSchema } from '../../decorators/schema.js';
import { type ScalarType, TYPES } from '../../decorators/types/list.js';
import { claimedType, describeValue, valueProblem } from '../../decorators/values.js';
import { QueryError } from '../errors.js';
import { memberType, type Path, type Refuse, shown } from './path.js';
import { comparingOf } from './stored/choose.js';
import type { Value } from './tree.js';

export { isPlainObject } from '../../decorators/realms.js';

const [NUMBER, BIGINT] = [claimedType(0)!, claimedType(0n)!];

/** Any number compares with a numeric field, so it is checked and sent as what it is. */
const typeFor = (field: ScalarType, given: unknown): ScalarType =>
  !TYPES[field].numeric ? field : typeof given === 'bigint' ? BIGINT : NUMBER;

/** An operand as its field would store it. */
function written({ convert, hidden }: Path['type'], given: unknown, { text }: Path, refuse: Refuse): unknown {
  if (!convert || given === null || given === undefined) return given;
  let reason = ': its converter gave nothing';
  try {
    const stored = convert.write(given);
    if (stored !== null && stored !== undefined) return stored;
  } catch (error) {
    const { cause } = error as Error;
    reason = `: ${(cause instanceof Error ? cause.message : String(cause)).replace(/\.$/, '')}`;
  }
  return refuse(`The value for ${shown(text)} cannot be converted${hidden ? '' : reason}.`);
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
  const { type, hidden = false } = path.type;
  const { text, canonical } = comparingOf(path.type);
  if (text && typeof given === 'string') {
    return text.parse(given) ?? wrong(`must be ${text.wanted}${hidden ? '' : `, not ${describeValue(given)}`}`);
  }
  if (Number.isNaN(given)) wrong('is NaN, which compares with nothing');
  const problem = valueProblem({ type: typeFor(type, given), list: false, hidden }, given);
  if (problem) wrong(Array.isArray(given) ? `${problem}. To match any of several values, use "in"` : problem);
  return canonical ? canonical(given as never) : TYPES[type].copy(given);
}

/** Checks one operand, several, or a whole list against the type at the end of a path, and gives its stored form. */
export function checkedValue(path: Path, operand: unknown, form: 'one' | 'several' | 'whole', refuse: Refuse): Value {
  const list = form !== 'one';
  const given = form === 'whole' ? written(path.type, operand, path, refuse) : operand;
  if (list && !Array.isArray(given)) {
    refuse(`The values for ${shown(path.text)} must be a list, not ${describeValue(given)}.`);
  }
  const each = path.type.convert && form !== 'whole' ? memberType(path) : null;
  const check = (member: unknown): unknown =>
    checkedMember(path, each ? written(each, member, path, refuse) : member, refuse);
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
  const encode = (member: unknown): unknown => (member === null ? null : TYPES[typeFor(type, member)].encode(member));
  return list ? (value as readonly unknown[]).map(encode) : encode(value);
}
