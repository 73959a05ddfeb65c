import type { IdSchema } from '../../decorators/schema.js';
import { withValue } from './loop.js';
import type { Scope } from './scope.js';
import { isText } from './stored/choose.js';
import { markedText } from './text-order.js';
import type { Column } from './tree.js';

// Sort keys that keep text in the order of its code points inside a transaction that has written.

type Writing = Pick<Scope, 'names' | 'uncommitted'>;

const isChosenText = ({ type, keyless, generator }: IdSchema): boolean => type === 'string' && !keyless && !generator;

/** Whether a column's values are text that a transaction can have written, with any characters. */
export const isWrittenText = ({ leaf, type }: Pick<Column, 'leaf' | 'type'>): boolean =>
  !leaf.derived && (leaf.kind === 'id' ? isChosenText(leaf.model.id) : isText(type));

const marking = ({ names }: Writing, value: string): string => withValue(names, value, (x) => markedText(names, x));

/** What to sort by, for a value of a column. */
export const sortable = (scope: Writing, column: Pick<Column, 'leaf' | 'type'>, value: string): string =>
  scope.uncommitted && isWrittenText(column) ? marking(scope, value) : value;

/** What to sort by, for an id. */
export const sortableId = (scope: Writing, id: IdSchema, value: string): string =>
  scope.uncommitted && isChosenText(id) ? marking(scope, value) : value;
