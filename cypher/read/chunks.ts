import type { Shape } from './shape.js';

/** The variable for which a column's row is written. */
export const EACH = 'found';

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
const chunkSize = (shape: Shape): number => (hasLists(shape) ? 16 : 128);

/** The rows of a column that the present record holds. */
export function chunkOf({ list, shape, row }: Column): string {
  const size = chunkSize(shape);
  return `[${EACH} IN ${list}[chunk * ${size}..(chunk + 1) * ${size}] | ${row}]`;
}

/** The end of a read statement. If the condition `refused` holds, it returns one record of nulls instead. */
export function inChunks(columns: readonly Column[], refused?: string): string {
  const last = [...new Set(columns.map(({ list, shape }) => `(size(${list}) - 1) / ${chunkSize(shape)}`))];
  const most = `reduce(most = 0, last IN [${last.join(', ')}] | CASE WHEN last > most THEN last ELSE most END)`;
  const chunks = `range(0, ${last.length === 1 ? last[0] : most})`;
  const items = columns.map((column, at) => `${chunkOf(column)} AS rows${at}`);
  const numbers = refused ? `CASE WHEN ${refused} THEN [null] ELSE ${chunks} END` : chunks;
  return `UNWIND ${numbers} AS chunk\nRETURN ${items.join(',\n  ')}`;
}
