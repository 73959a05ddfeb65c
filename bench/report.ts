import { CONTENDERS } from './contenders/contender.js';
import type { Timings } from './race.js';
import type { Workload } from './workloads/workload.js';

/** One target, what was measured for it, and whether that meets it. */
export interface Verdict {
  readonly target: string;
  readonly measured: string;
  readonly met: boolean;
}

export type Results = ReadonlyMap<Workload, Timings>;

export const times = (ratio: number): string => `${ratio.toFixed(ratio < 10 ? 2 : ratio < 100 ? 1 : 0)}×`;
export const counted = (count: number): string => Math.round(count).toLocaleString('en-US');
export const milliseconds = (time: number): string => `${time < 100 ? time.toPrecision(3) : counted(time)} ms`;
export const megabytes = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(1)} MB`;

/** A Markdown table with aligned columns. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const [head, ...body] = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column])));
  return [head, widths.map((width) => '-'.repeat(width)), ...body].map((row) => `| ${row.join(' | ')} |`).join('\n');
}

const ratioOf = (timings: Timings, name: keyof Timings): number => timings[name]!.median / timings.expert!.median;

const PEERS = ['neogma', 'neode'] as const;

/** Such a row holds Holon only to its ratio to the expert, who keeps the guarantees that the peer leaves out. */
const winsByOmitting = ({ peersOmit }: Workload, timings: Timings, peer: keyof Timings): boolean =>
  peersOmit !== undefined && timings[peer] !== undefined && ratioOf(timings, peer) < 1;

export function workloadTable(results: Results): string {
  const others = CONTENDERS.filter((name) => name !== 'expert');
  return table([
    ['Workload', 'Expert', 'Holon', 'Usual', 'neogma', 'neode', 'Samples'],
    ...Array.from(results, ([{ title }, timings]) => {
      const [most, fewest] = [Math.max, Math.min].map((pick) => pick(...Object.values(timings).map((t) => t.samples)));
      return [
        title,
        milliseconds(timings.expert!.median),
        ...others.map((name) => (timings[name] ? times(ratioOf(timings, name)) : '')),
        most === fewest ? counted(most) : `${counted(most)} (${counted(fewest)})`,
      ];
    }),
  ]);
}

/** The targets that compare contenders, as far as those took part. */
export function workloadVerdicts(results: Results): Verdict[] {
  const rows = [...results];
  function atMost(target: string, limit: number, other: keyof Timings, among = rows): Verdict[] {
    const ratios = among.flatMap(([{ name }, { holon, [other]: theirs }]) =>
      theirs ? [{ name, ratio: holon!.median / theirs.median }] : [],
    );
    const [worst] = ratios.sort((a, b) => b.ratio - a.ratio);
    if (!worst) return [];
    const over = ratios.filter(({ ratio }) => ratio > limit);
    const listed = (over.length > 0 ? over : [worst]).map(({ name, ratio }) => `${times(ratio)} on \`${name}\``);
    return [{ target, measured: `${over.length > 0 ? '' : 'at most '}${listed.join(', ')}`, met: over.length === 0 }];
  }
  const mean = Math.exp(rows.reduce((sum, [, timings]) => sum + Math.log(ratioOf(timings, 'holon')), 0) / rows.length);
  const single = rows.filter(([workload]) => workload.single);
  return [
    ...atMost('At most 1.25× the expert on every workload', 1.25, 'expert'),
    { target: 'At most 1.10× the expert in geometric mean', measured: times(mean), met: mean <= 1.1 },
    ...atMost('Faster than usual on single objects', 1, 'usual', single),
    ...PEERS.flatMap((peer) =>
      atMost(
        `No slower than ${peer}, unless it beats the expert by doing less`,
        1,
        peer,
        rows.filter(([workload, timings]) => !winsByOmitting(workload, timings, peer)),
      ),
    ),
  ];
}

/** Why a peer is faster than the expert, where one is. */
export function peerNotes(results: Results): string[] {
  return [...results].flatMap(([workload, timings]) => {
    const { name, peersOmit } = workload;
    const faster = PEERS.filter((peer) => winsByOmitting(workload, timings, peer));
    if (faster.length === 0) return [];
    return `- On \`${name}\` the expert too is slower than ${faster.join(' and ')}. The peers leave out ${peersOmit}.`;
  });
}

export function verdictTable(verdicts: readonly Verdict[]): string {
  return table([
    ['Target', 'Measured', 'Result'],
    ...verdicts.map(({ target, measured, met }) => [target, measured, met ? 'met' : '**missed**']),
  ]);
}
