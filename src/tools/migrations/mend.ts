import { encodeValue } from '../../../cypher/encode.js';
import { readValues, withValue, writeValues } from '../../../cypher/migrations/properties.js';
import { TYPES } from '../../../decorators/types/list.js';
import { parsedJson } from '../../../decorators/types/parts/data.js';
import { valueProblem } from '../../../decorators/values.js';
import type { Step } from '../../api/migration.js';
import { NotFoundError } from '../../errors.js';
import type { Connection } from '../../session/connection.js';
import { transact } from '../../session/transact.js';
import { withZone } from './answers.js';
import { batchesOf } from './batches.js';
import { valueTypeOf } from './check-step.js';
import { propertyText, typeText } from './describe.js';
import { foresee } from './dry-run.js';
import { refuse } from './errors.js';
import type { NamedMigration } from './files.js';
import { withLock } from './lock.js';
import { touchAggregates } from './recorded-run.js';
import { dueInOrder, isBegun, migrationStatus } from './status.js';
import type { Send } from './step-run.js';
import { converted } from './steps/change-type.js';
import { typedText, type ValueRow } from './steps/failures.js';

type Conversion = Step<'changeType'>;

/** Which refused values to correct, and how. */
export interface Mending {
  /** The `element` of one example of a refusal. */
  readonly element?: string;
  /** Every refused value that reads as this text. */
  readonly value?: string;
  /** The name that the property has now, where more than one conversion is refused. */
  readonly property?: string;
  /** The corrected value, in the type that the property has before the conversion. `null` empties it. */
  readonly text: string | null;
  /** The zone that the migration will be run with. */
  readonly zone?: string;
}

/** The conversions that are due and may be refused, with the names that their data has now. */
async function* conversions(connection: Connection, migrations: readonly NamedMigration[], zone?: string) {
  const due = dueInOrder(await migrationStatus(connection, migrations));
  const steps = due.flatMap(({ steps, place }) => steps.slice(place.step)).map((step) => withZone(step, zone));
  if (due.length > 0 && isBegun(due[0].place)) {
    if (steps[0]?.kind === 'changeType') yield steps[0];
    return;
  }
  for await (const { stored, refusal } of foresee(connection, steps)) {
    if (refusal && stored?.kind === 'changeType') yield stored;
  }
}

function valueFor(step: Conversion, text: string): unknown {
  const from = valueTypeOf(step.from);
  const { fromDocument, written } = TYPES[from.type];
  try {
    const given = from.list || written !== 'text' ? parsedJson(text) : text;
    const value = from.list ? (given as unknown[]).map(fromDocument) : fromDocument(given);
    return value === null || value === undefined || valueProblem(from, value) ? undefined : encodeValue(from, value);
  } catch {
    return undefined;
  }
}

/** The corrected value in the driver's form. It is of the old type, which the running application still reads. */
function correction(step: Conversion, text: string | null): unknown {
  if (text === null) return null;
  const raw = valueFor(step, text);
  if (raw !== undefined && 'value' in converted(step, raw)) return raw;
  const types = `${typeText(step.from)} that can become ${typeText(step.to)}`;
  return refuse(`${JSON.stringify(text)} does not mend ${propertyText(step, step.property)}: it is no ${types}.`);
}

async function mendIn(connection: Connection, step: Conversion, { element, value, text }: Mending): Promise<number> {
  const target = withValue(step, step.property);
  const chosen = async (send: Send, ids: readonly string[]): Promise<string[]> =>
    ((await send(readValues(target, ids, step.property))) as unknown as ValueRow[])
      .filter(([, raw]) => (value === undefined || typedText(raw) === value) && 'problem' in converted(step, raw))
      .map(([id]) => id);
  let count = 0;
  for await (const batch of element === undefined ? batchesOf(connection, target, 1000) : [[element]]) {
    const found = await chosen((statement) => connection.repeatable('WRITE', statement), batch);
    if (found.length === 0) continue;
    const raw = correction(step, text);
    count += await transact(connection, Infinity, async (transaction) => {
      const send: Send = (statement) => transaction.send(statement, Infinity);
      await touchAggregates(send, target, found);
      // The application may have changed a value before its aggregate was locked.
      const ids = await chosen(send, found);
      await send(writeValues(target, step.property, Object.fromEntries(ids.map((id) => [id, raw]))));
      transaction.wrote('all', null);
      return ids.length;
    });
  }
  return count;
}

/**
 * Corrects values for which a conversion is refused, in the first conversion that has any such. Values that convert
 * are never changed. It gives the property and how many it has corrected.
 */
export function mendValue(
  connection: Connection,
  migrations: readonly NamedMigration[],
  mending: Mending,
): Promise<{ property: string; count: number }> {
  return withLock(connection, {}, async () => {
    for await (const step of conversions(connection, migrations, mending.zone)) {
      if ((mending.property ?? step.property) !== step.property) continue;
      const count = await mendIn(connection, step, mending);
      if (count > 0) return { property: propertyText(step, step.property), count };
    }
    throw new NotFoundError('No migration is refused for that value, so nothing was changed.');
  });
}
