import { bigintType } from './bigint.js';
import { booleanType } from './boolean.js';
import { bytesType } from './bytes.js';
import { dateType } from './date.js';
import { datetimeType } from './datetime.js';
import { durationType } from './duration.js';
import { floatType } from './float.js';
import { integerType } from './integer.js';
import { jsonType } from './json.js';
import { localdatetimeType } from './localdatetime.js';
import { localtimeType } from './localtime.js';
import { numberType } from './number.js';
import { pointType } from './point.js';
import { stringType } from './string.js';
import { timeType } from './time.js';
import { zoneddatetimeType } from './zoneddatetime.js';

/**
 * The record of each property type. A new type is a file in this folder and a line here.
 * @internal
 */
export const TYPES = {
  string: stringType,
  number: numberType,
  integer: integerType,
  float: floatType,
  bigint: bigintType,
  boolean: booleanType,
  datetime: datetimeType,
  date: dateType,
  duration: durationType,
  point: pointType,
  bytes: bytesType,
  json: jsonType,
  localdatetime: localdatetimeType,
  zoneddatetime: zoneddatetimeType,
  time: timeType,
  localtime: localtimeType,
};

const namesOf = <Name extends string>(records: Record<Name, unknown>) =>
  Object.keys(records) as readonly string[] as readonly Name[];

/** The names of the property types. */
export const SCALAR_TYPES = namesOf(TYPES);

/** The type of one value. `'number'` stores whole numbers as Integer and others as Float. */
export type ScalarType = (typeof SCALAR_TYPES)[number];
