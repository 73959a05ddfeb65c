import { decodeValue } from '../../../../cypher/decode.js';
import { encodeValue } from '../../../../cypher/encode.js';
import { readValues, withValue, writeValues } from '../../../../cypher/migrations/properties.js';
import { valueProblem } from '../../../../decorators/values.js';
import type { Step } from '../../../api/migration.js';
import { valueTypeOf } from '../check-step.js';
import { convertExactly } from '../convert.js';
import { isTimeType, NEEDS_ZONE } from '../convert-time.js';
import { typeText } from '../describe.js';
import type { StepRun } from '../step-run.js';
import { Failures, type ValueRow } from './failures.js';

/** The new value in the driver's form, which may be `NEEDS_ZONE`, or what there is to say of why there is none. */
export function converted(step: Step<'changeType'>, raw: unknown): { value: unknown } | { problem: string } {
  const [from, to] = [valueTypeOf(step.from), valueTypeOf(step.to)];
  if (!step.convert) {
    const value = convertExactly(raw, from, to, step.zone);
    return value === undefined ? { problem: '' } : { value };
  }
  try {
    const value = step.convert(decodeValue(from, raw));
    const problem = value === null ? null : valueProblem(to, value);
    return problem ? { problem: `the result ${problem}` } : { value: encodeValue(to, value) };
  } catch (error) {
    return { problem: `convert threw ${error}` };
  }
}

export async function changeType(run: StepRun, step: Step<'changeType'>): Promise<void> {
  const { property, to } = step;
  const target = withValue(step, property);
  const clears = step.unconvertible === 'clear';
  // A value that only lacks a zone is sound, so it is never cleared.
  const [failures, zoneless] = [new Failures(run, step), new Failures(run, step)];
  const convert = (row: ValueRow): unknown => {
    const result = converted(step, row[1]);
    if ('value' in result && result.value !== NEEDS_ZONE) return result.value;
    if ('value' in result) zoneless.add(row);
    else if (!clears) failures.add(row, result.problem);
    return null;
  };
  const refuseFailures = async (): Promise<void> => {
    const zones = /^(local)?time$/.test(valueTypeOf(to).type) ? "'UTC' or '+01:00'" : "'UTC' or 'Europe/Oslo'";
    await zoneless.refuse(
      `${typeText(to)} until their zone is known`,
      `Give the step one, as in zone: ${zones}.`,
      true,
    );
    await failures.refuse(
      `${typeText(to)} exactly`,
      "Mend them, give a convert function, or set unconvertible: 'clear'.",
    );
  };
  await run.check(async () => {
    if (clears && !isTimeType(valueTypeOf(to).type)) return;
    for await (const row of failures.rows()) convert(row);
    await refuseFailures();
  });
  await run.sweep(target, async (send, ids) => {
    const rows = (await send(readValues(target, ids, property))) as unknown as ValueRow[];
    const values = Object.fromEntries(rows.map((row) => [row[0], convert(row)]));
    await refuseFailures();
    await send(writeValues(target, property, values));
  });
}
