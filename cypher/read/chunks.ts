import type { Shape } from './shape.js';

/** The variable for which a column's row is written. */
export const EACH = 'found';

/** The parameter that holds the most objects that a read may return. */
export const MAX_OBJECTS = 'maxObjects';

/** How many rows without lists a record holds. */
export const TABLE_CHUNK = 128;

/** One column of a read: a variable that holds a list of nodes, and what to return for each of them. */
export interface Column {
  readonly list: string;
  readonly shape: Shape;
  readonly row: string;
}

function hasLists({ links }: Shape): boolean {
  return links.some(({ step, inline }) => step.relation.list || (inline !== null && hasLists(inline)));
}

/**
 * How many rows a record holds. Each record has a price, but the driver's time for one grows with the square of its
 * size, and a row with a list may be of any size.
 */
const chunkSize = (shape: Shape): number => (hasLists(shape) ? 32 : TABLE_CHUNK);

/** The rows of a column that the present record holds. */
export function chunkOf({ list, shape, row }: Column): string {
  const size = chunkSize(shape);
  return `[${EACH} IN ${list}[chunk * ${size}..(chunk + 1) * ${size}] | ${row}]`;
}

/** Gives each record its number in `chunk`. If the condition `refused` holds, there is one record, and that is null. */
export function eachChunk(columns: readonly Column[], refused?: string): string {
  const last = [...new Set(columns.map(({ list, shape }) => `(size(${list}) - 1) / ${chunkSize(shape)}`))];
  const most = `reduce(most = 0, last IN [${last.join(', ')}] | CASE WHEN last > most THEN last ELSE most END)`;
  const chunks = `range(0, ${last.length === 1 ? last[0] : most})`;
  return `UNWIND ${refused ? `CASE WHEN ${refused} THEN [null] ELSE ${chunks} END` : chunks} AS chunk`;
}

/** The end of a read statement. One value that lists the columns costs the driver less than several. */
export function returning(columns: readonly string[]): string {
  return `RETURN [${columns.join(',\n  ')}] AS rows`;
}
