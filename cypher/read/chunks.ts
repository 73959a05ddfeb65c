import type { Shape } from './shape.js';

/** The variable for which a column's row is written. */
export const EACH = 'found';

/** The parameter that holds the most objects that a read may return. */
export const MAX_OBJECTS = 'maxObjects';

/** One column of a read: a list of nodes and what to return for each of them, or a list of flat rows as they are. */
export type Column = { readonly list: string; readonly shape: Shape; readonly row: string } | { readonly list: string };

function hasLists({ links }: Shape): boolean {
  return links.some(({ step, inline }) => step.relation.list || (inline !== null && hasLists(inline)));
}

/**
 * How many rows a record holds. Each record has a price, but the driver's time for one grows with the square of its
 * size, and a row with a list may be of any size.
 */
const chunkSize = (column: Column): number => ('shape' in column && hasLists(column.shape) ? 32 : 128);

/** The rows, in the present record, of the nodes of the column at this place. */
export function rowsAt(at: number, row: string): string {
  return `[${EACH} IN part[${at}] | ${row}]`;
}

/** What the present record holds of each column. */
export function partsOf(columns: readonly Column[]): string[] {
  return columns.map((column, at) => ('row' in column ? rowsAt(at, column.row) : `part[${at}]`));
}

/**
 * Cuts the columns into records. With `limited`, more nodes than `$maxObjects` give one record, and that is null. What
 * fits in one record is neither cut nor counted, which would cost a small read more than its rows do.
 */
export function eachPart(columns: readonly Column[], limited: boolean): string {
  const each = (make: (list: string, size: number) => string): string[] =>
    columns.map((column) => make(column.list, chunkSize(column)));
  const fits = each((list, size) => `size(${list}) <= ${size}`).join(' AND ');
  const total = columns.flatMap((column) => ('row' in column ? [`size(${column.list})`] : [])).join(' + ');
  const lasts = each((list, size) => `(size(${list}) - 1) / ${size}`);
  const most = `reduce(most = 0, last IN [${lasts.join(', ')}] | CASE WHEN last > most THEN last ELSE most END)`;
  const slices = each((list, size) => `${list}[chunk * ${size}..(chunk + 1) * ${size}]`);
  return `UNWIND CASE WHEN ${fits} THEN [[${each((list) => list).join(', ')}]]
  ${limited ? `WHEN ${total} > $${MAX_OBJECTS} THEN [null] ` : ''}ELSE
  [chunk IN range(0, ${lasts.length === 1 ? lasts[0] : most}) | [${slices.join(', ')}]] END AS part`;
}

/** The end of a read statement. One value that lists the columns costs the driver less than several. */
export function returning(columns: readonly string[]): string {
  return `RETURN [${columns.join(',\n  ')}] AS rows`;
}
