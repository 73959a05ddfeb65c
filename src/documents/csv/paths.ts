import { familyOf } from '../../../decorators/hierarchy.js';
import type { ModelSchema } from '../../../decorators/schema.js';
import { TYPES } from '../../../decorators/types/list.js';
import { type Entry, familyViewOf } from '../view.js';

/** The column that lists, for each row, the columns of which it says nothing. */
export const ABSENT = '$absent';

const MAX_STEPS = 20;
const AXIS = /^(x|y|z|longitude|latitude|height)$/;

/** What a header names. */
export interface ColumnPath {
  /** The keys of a document that lead to its value. */
  readonly keys: readonly string[];
  /** How many of them lead to the first list that it goes through, or 0. */
  readonly toList: number;
  /** Exports hold it, but it sets nothing. */
  readonly readonly: boolean;
}

/** A `readonly` field sets nothing, but one that is unique may still say which object a row is about. */
function isIgnored(model: ModelSchema, { field, readonly }: Entry): boolean {
  if (!readonly || field?.kind !== 'property') return readonly;
  const groups = familyOf(model).flatMap(({ groupIndexes }) => groupIndexes);
  return (
    !field.unique && !groups.some(({ index, properties }) => index.kind === 'unique' && properties.includes(field))
  );
}

const ending = (key: string, readonly = false): ColumnPath => ({ keys: [key], toList: 0, readonly });

function through(key: string, list: boolean, readonly: boolean, inner: ColumnPath): ColumnPath {
  const toList = list ? 1 : inner.toList && inner.toList + 1;
  return { keys: [key, ...inner.keys], toList, readonly: readonly || inner.readonly };
}

function inside({ key, field, readonly }: Entry, steps: readonly string[], groups?: readonly string[]): ColumnPath[] {
  if (field?.kind === 'child') {
    const paths = resolve(field.target, field.edge, steps, groups);
    return paths.map((inner) => through(key, field.list, readonly, inner));
  }
  const axis = steps.join('.').trim().toLowerCase();
  const isPoint = field?.kind === 'property' && !field.list && TYPES[field.type].written === 'parts';
  return isPoint && AXIS.test(axis) ? [through(key, false, readonly, ending(axis))] : [];
}

function resolve(
  model: ModelSchema,
  edge: ModelSchema | null,
  steps: readonly string[],
  groups?: readonly string[],
): ColumnPath[] {
  const view = familyViewOf(model, groups);
  const [first, ...rest] = steps;
  // A key may have a dot of its own.
  const whole = view.match(steps.join('.')).filter(({ field }) => field?.kind !== 'parent');
  if (whole.length > 0) return whole.map((entry) => ending(entry.key, isIgnored(model, entry)));
  const mark = first.trim().toLowerCase();
  if (rest.length === 0) return mark === '$type' ? [ending(mark)] : [];
  if (mark !== '$edge' || !edge) return view.match(first).flatMap((entry) => inside(entry, rest, groups));
  return resolve(edge, null, rest, groups).map((inner) => through(mark, false, false, inner));
}

/** What a dotted path may mean, by the rules for the keys of documents. More than one means that it is ambiguous. */
export function pathsFor(model: ModelSchema, text: string, groups?: readonly string[]): ColumnPath[] {
  if (text.toLowerCase() === ABSENT) return [ending(ABSENT)];
  const steps = text.split('.');
  return steps.length > MAX_STEPS ? [] : resolve(model, null, steps, groups);
}

function pathsBelow(model: ModelSchema, levels: number, groups?: readonly string[]): string[] {
  const paths = familyViewOf(model, groups).entries.flatMap((entry) => {
    const { key, field } = entry;
    if (isIgnored(model, entry)) return [];
    if (field?.kind !== 'child') return [key];
    const own = levels > 0 ? pathsBelow(field.target, levels - (field.owned ? 1 : 2), groups) : [];
    const ofEdge = field.edge && levels > 0 ? pathsBelow(field.edge, 0, groups).map((path) => `$edge.${path}`) : [];
    return [key, ...[...own, ...ofEdge].map((path) => `${key}.${path}`)];
  });
  return [...new Set(paths), ...(familyOf(model).length > 1 ? ['$type'] : [])];
}

/** The paths to offer for a column: the model's fields, those of its children, and those below its owned children. */
export function csvPaths(model: ModelSchema, groups?: readonly string[]): string[] {
  return pathsBelow(model, 2, groups);
}
