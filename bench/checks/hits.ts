import { User } from '../data/models.js';
import type { Store } from '../data/store.js';
import { counted, type Verdict } from '../report.js';

interface Plan {
  readonly dbHits: number;
  readonly children: readonly Plan[];
}

const QUERIES = {
  'A find by id': () => User.findById(777),
  'The far filter': () => User.findAll({ where: { 'address.city.country.code': 'C77' } }),
};

const total = ({ dbHits, children }: Plan): number => children.reduce((sum, child) => sum + total(child), dbHits);

/** The statements that Holon has sent, while `recording` is a list. */
export const statements: { recording: { text: string; parameters: object }[] | null } = { recording: null };

/** The database hits of each query: the statements that it sends, run again with PROFILE and a new plan. */
export async function countHits(store: Store): Promise<number[]> {
  await store.rows('CALL db.prepareForReplanning()');
  const counts: number[] = [];
  for (const query of Object.values(QUERIES)) {
    const sent: NonNullable<typeof statements.recording> = [];
    statements.recording = sent;
    await query();
    statements.recording = null;
    let hits = 0;
    for (const { text, parameters } of sent) {
      const { summary } = await store.driver.executeQuery(`PROFILE ${text}`, parameters);
      hits += total(summary.profile as Plan);
    }
    counts.push(hits);
  }
  return counts;
}

export function hitVerdicts(few: readonly number[], many: readonly number[], users: number): Verdict[] {
  return Object.keys(QUERIES).map((name, at) => ({
    target: `${name} has no more database hits at ${counted(users)} roots than at 1,000`,
    measured: `${counted(many[at])} against ${counted(few[at])}`,
    met: many[at] > 0 && many[at] <= few[at],
  }));
}
