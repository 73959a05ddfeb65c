/** A run of a LIKE pattern between two `%`: its characters, with `null` for each `_`. */
export type LikeRun = readonly (string | null)[];

/** Splits a LIKE pattern at each `%`. A backslash escapes only `%`, `_` and itself. */
export function likeRuns(pattern: string): LikeRun[] {
  const runs: (string | null)[][] = [[]];
  for (const [piece] of pattern.matchAll(/\\[%_\\]|%+|./gsu)) {
    if (piece[0] === '%') runs.push([]);
    else runs.at(-1)!.push(piece === '_' ? null : piece[0] === '\\' ? piece.at(-1)! : piece);
  }
  return runs;
}

/** A run as a regular expression that Java and JavaScript read alike. */
export function runSource(run: LikeRun): string {
  return run.map((character) => character?.replace(/[\\^$.*+?()[\]{}|/]/, '\\$&') ?? '.').join('');
}

/** The text that every match starts with, which an index can seek. */
export function likePrefix(pattern: string): string {
  const [first] = likeRuns(pattern);
  return (first.includes(null) ? first.slice(0, first.indexOf(null)) : first).join('');
}

/** The pattern for Cypher's `=~`. Each inner run is found once, in an atomic group, so nothing backtracks far. */
export function likeRegex(pattern: string, ignoreCase: boolean): string {
  const [first, ...rest] = likeRuns(pattern).map(runSource);
  const parts = rest.map((run, at) => (at === rest.length - 1 ? `.*${run}` : `(?>.*?${run})`));
  return `(?${ignoreCase ? 'isu' : 's'})${first}${parts.join('')}`;
}
