import { createHash } from 'node:crypto';
import { decodeNumber } from '../../../cypher/decode.js';
import { type Progress, READ_RECORDS } from '../../../cypher/migrations/journal.js';
import type { Step } from '../../api/migration.js';
import type { Connection } from '../../session/connection.js';
import { ANSWER_OPTIONS } from './answers.js';
import { MigrationError } from './errors.js';
import type { NamedMigration } from './files.js';

/** Where one migration stands. */
export interface MigrationStatus {
  readonly name: string;
  /** `missing` is recorded in the graph, but has no file. */
  readonly state: 'pending' | 'interrupted' | 'applied' | 'missing';
  /** ISO text. */
  readonly appliedAt: string | null;
  /** The file no longer has the steps that were run. */
  readonly edited: boolean;
  /** It has run or begun a step, so the graph may no longer have the shape of before. */
  readonly changed: boolean;
  /** The step that is next, or under way. */
  readonly place: Progress;
  readonly steps: readonly Step[];
}

/** Ends the name of the record under which an abandoned migration is undone. */
export const UNDOING = ' (undoing)';

/** Whether the step at a place is under way. */
export function isBegun({ phase, cursor }: Progress): boolean {
  return phase > 0 || cursor !== '';
}

/** Identifies a step, whatever the order of its options. */
export function fingerprintOf(step: Step): string {
  const options = Object.entries(step).filter(([name]) => !ANSWER_OPTIONS.includes(name));
  // Values may be made anew on each load, as `new Date()` is.
  const stable = options
    .filter(([name]) => name !== 'value' && name !== 'parameters')
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return createHash('sha256').update(JSON.stringify(stable)).digest('hex').slice(0, 12);
}

/** Compares the files with the graph's records. It writes nothing. */
export async function migrationStatus(
  connection: Connection,
  migrations: readonly NamedMigration[],
): Promise<MigrationStatus[]> {
  const rows = await connection.repeatable('WRITE', READ_RECORDS);
  const records = new Map(
    rows.map(([name, prints, step, phase, cursor, appliedAt]) => {
      const place = { step: decodeNumber(step), phase: decodeNumber(phase), cursor } as Progress;
      return [name as string, { prints: prints as string[], place, appliedAt: appliedAt as string | null }];
    }),
  );
  const listed = migrations.map(({ name, steps }): MigrationStatus => {
    const record = records.get(name);
    records.delete(name);
    if (!record) {
      return {
        name,
        steps,
        state: 'pending',
        appliedAt: null,
        edited: false,
        changed: false,
        place: { step: 0, phase: 0, cursor: '' },
      };
    }
    const { prints, place, appliedAt } = record;
    const begun = appliedAt ? undefined : place.step + Number(isBegun(place));
    const edited = prints.slice(0, begun).join() !== steps.slice(0, begun).map(fingerprintOf).join();
    return {
      name,
      steps,
      state: appliedAt ? 'applied' : 'interrupted',
      appliedAt,
      edited,
      changed: begun !== 0,
      place,
    };
  });
  const missing = [...records].map(([name, { place, appliedAt }]): MigrationStatus => {
    return { name, steps: [], state: 'missing', appliedAt, edited: false, changed: true, place };
  });
  return [...listed, ...missing];
}

/** Whether a migration has steps left to run. */
export function isDue({ state }: MigrationStatus): boolean {
  return state === 'pending' || state === 'interrupted';
}

/** The migrations that are due, in the order in which they will run. */
export function dueInOrder(statuses: readonly MigrationStatus[]): MigrationStatus[] {
  return statuses.filter(isDue).sort((a, b) => Number(b.state === 'interrupted') - Number(a.state === 'interrupted'));
}

/** Refuses to go on from a place that no longer means what it did. */
export function checkResumable(statuses: readonly MigrationStatus[]): void {
  for (const { name, state, edited, appliedAt } of statuses) {
    if (name.endsWith(UNDOING)) {
      const message = `${name.slice(0, -UNDOING.length)} is half undone. Run \`holon migrate abandon\` again.`;
      throw new MigrationError('INVALID_MIGRATION', message);
    }
    const problem =
      state === 'missing'
        ? !appliedAt && 'its file is gone'
        : state === 'interrupted' && edited && 'steps that it has run or begun were edited since';
    if (problem)
      throw new MigrationError('INVALID_MIGRATION', `${name} was interrupted, and ${problem}. Put it back as it was.`);
  }
}
