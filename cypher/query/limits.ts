/** The most that one filter or order may hold. Past these, Neo4j would spend seconds on the plan alone. */
export const QUERY_LIMITS = Object.freeze({
  /** Characters in a query string. */
  length: 65_536,
  /** Levels of brackets, `NOT` and nested objects. */
  nesting: 32,
  /** Comparisons. A list for `in` is one, however long. */
  comparisons: 256,
  /** Relations that one path follows. */
  pathSteps: 16,
  /** Relations that all the paths of a filter follow together. */
  totalSteps: 64,
  /** The upper bound of a recursive step, where it has one. */
  recursion: 1_000_000,
  /** The `limit` of `shortestPaths`. */
  paths: 10_000,
  sortKeys: 16,
  /** The parts of a hybrid search. */
  searches: 8,
  /** Paths in one `select` or `groupBy`. */
  columns: 128,
  /** Characters in a LIKE pattern, and in the text of a search. */
  pattern: 1000,
});
