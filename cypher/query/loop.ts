import type { Names } from '../statement.js';

/**
 * An expression that works on a map until its `going` is false, and gives that map. Cypher cannot leave a `reduce`
 * early, so it takes its turns in rounds that double in length, and skips the later rounds whole.
 */
export function loop(names: Names, start: string, turn: (state: string) => string): string {
  const [outer, inner, round, nth] = ['state', 'state', 'round', 'turn'].map((stem) => names.variable(stem));
  const each = `CASE WHEN ${inner}.going THEN ${turn(inner)} ELSE ${inner} END`;
  const turns = `reduce(${inner} = ${outer}, ${nth} IN range(1, toInteger(2 ^ ${round})) | ${each})`;
  return `reduce(${outer} = ${start}, ${round} IN range(0, 30) | CASE WHEN ${outer}.going THEN ${turns} ELSE ${outer} END)`;
}

/** Gives a name to a value inside an expression, so that it is worked out once. */
export function withValue(names: Names, value: string, use: (name: string) => string): string {
  const name = names.variable('x');
  return `[${name} IN [${value}] | ${use(name)}][0]`;
}

/** Two lists as a new one. `+` alone gives a view of both, and views of views end by overflowing the server's stack. */
export function joined(names: Names, first: string, second: string): string {
  const each = names.variable('x');
  return `[${each} IN ${first} + ${second} | ${each}]`;
}

/**
 * Clauses that bind a node which an expression gives. In a subquery that stands inside a list expression, Neo4j loses
 * the variables of UNWIND and WITH on the way into a further subquery, but not those of MATCH.
 */
export const matchAgain = (value: string, node: string): string =>
  `MATCH (${node}) WHERE elementId(${node}) = elementId(${value})`;

/** Clauses that bind each node of a list, as `matchAgain` does. */
export function eachNode(names: Names, list: string, node: string): string {
  const item = names.variable('x');
  return `UNWIND ${list} AS ${item} ${matchAgain(item, node)}`;
}
