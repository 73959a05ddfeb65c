import { deepStrictEqual } from 'node:assert';
import { connect, type Database, type ModelClass } from 'holon-ogm';
import { Wire } from '../contenders/expert/wire.js';
import type { Server } from '../data/store.js';
import { median } from '../race.js';
import { milliseconds, table, times, type Verdict } from '../report.js';

/** A table of ratios, and the targets that they meet or miss. */
export interface Section {
  readonly table: string;
  readonly verdicts: Verdict[];
}

/** One question, as Holon and the expert ask it. Each is given a number that counts from 0. */
export interface Pair<Found = unknown, Known = unknown> {
  readonly what: string;
  readonly turns: number;
  /** The most that Holon may take, as a multiple of the expert's time, where there is a target. */
  readonly limit?: number;
  holon(db: Database, turn: number): Promise<Found>;
  expert(wire: Wire, turn: number, db: Database): Promise<Known>;
  /** Throws unless the answers agree. Without it they must be equal. */
  check?(found: Found, known: Known): void;
}

async function timed<T>(samples: number[], call: () => Promise<T>): Promise<T> {
  const start = performance.now();
  const result = await call();
  samples.push(performance.now() - start);
  return result;
}

/** Times each pair in turns, after as many to warm up, and counts the statements of one call of Holon's. */
export async function sideBySide(server: Server, models: ModelClass[], pairs: readonly Pair[]): Promise<Section> {
  let sent = 0;
  const [db, watched] = [
    await connect({ ...server, models }),
    await connect({ ...server, models, onQuery: () => sent++ }),
  ];
  const wire = new Wire(server);
  const rows = [['Question', 'Expert', 'Holon', 'Statements']];
  const verdicts: Verdict[] = [];
  try {
    await wire.run('CALL db.prepareForReplanning()', {});
    for (const { what, turns, limit, holon, expert, check } of pairs) {
      const [ours, theirs]: number[][] = [[], []];
      for (let turn = 0; turn < turns * 2; turn++) {
        // The second of two calls finds its pages warm, so each goes first in turn.
        const early = turn % 2 === 0 ? await timed(theirs, () => expert(wire, turn, db)) : undefined;
        const found = await timed(ours, () => holon(db, turn));
        const known = turn % 2 === 0 ? early : await timed(theirs, () => expert(wire, turn, db));
        if (check) check(found, known);
        else deepStrictEqual(found, known);
      }
      sent = 0;
      await holon(watched, 0);
      const [own, other] = [ours, theirs].map((samples) => median(samples.slice(turns)));
      rows.push([what, milliseconds(other), times(own / other), String(sent)]);
      if (limit === undefined) continue;
      const measured = `${times(own / other)}, in ${sent} statement${sent === 1 ? '' : 's'}`;
      verdicts.push({
        target: `${what}: at most ${times(limit)}, in one statement`,
        measured,
        met: own <= other * limit && sent === 1,
      });
    }
  } finally {
    await Promise.all([db.close(), watched.close(), wire.driver.close()]);
  }
  return { table: table(rows), verdicts };
}
