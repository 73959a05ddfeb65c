import { idOf, propertyOf } from '../statement.js';
import { inline } from './clauses.js';
import { derivedText } from './derived.js';
import type { Scope } from './scope.js';
import { type Frame, furthestJoined, ofMember } from './steps.js';
import type { Rewrite } from './stored/comparing.js';
import type { Column, Leaf, Step } from './tree.js';
import { fieldVisible } from './visibility.js';
import { walk } from './walk.js';

/** Whether the actor may read a leaf of every object that they can see. */
export const isOpen = ({ visibility }: Scope, leaf: Leaf): boolean =>
  !visibility || !('field' in leaf) || visibility.field(leaf.field) === true;

/** The value at the end of a path, once its steps have been followed to `frame`. What may not be read is null. */
export function leafText(scope: Scope, leaf: Leaf, frame: Frame, wrap: Rewrite = (value) => value): string {
  const { names } = scope;
  const read = (stored: string): string => wrap(derivedText(scope, leaf.derived, stored), names);
  if (leaf.kind === 'element') return read(frame.node);
  if (leaf.kind === 'id') return read(idOf(frame.node, leaf.model));
  if (leaf.kind === 'count') {
    const { clauses, frame: member } = walk(scope, { node: frame.node }, [leaf.step]);
    const once = leaf.step.relation.unique ? ` RETURN DISTINCT ${member.node}` : '';
    return wrap(`COUNT { ${inline(clauses)}${once} }`, names);
  }
  const holder = leaf.kind === 'edge' ? frame.edge! : frame.node;
  const value = read(propertyOf(holder, leaf.field));
  const visible = fieldVisible(scope, leaf.field, holder);
  return visible === null ? value : `CASE WHEN ${visible} THEN ${value} END`;
}

function scalar(scope: Scope, from: Frame, steps: readonly Step[], read: (frame: Frame) => string): string {
  if (steps.length === 0) return read(from);
  return ofMember(scope, steps[0].relation, from.node, (member) => scalar(scope, member, steps.slice(1), read));
}

/** A column as an expression, which is null where a child on the way is missing. `wrap` applies at its end. */
export function columnText(scope: Scope, column: Column, frames: readonly Frame[], wrap?: Rewrite): string {
  const { frame, rest } = furthestJoined(frames[column.level], column.steps);
  return scalar(scope, frame, rest, (end) => leafText(scope, column.leaf, end, wrap));
}

/** The object whose stored property a column is, if it is bound and the actor may read that. An index can serve it. */
export function holderOf(scope: Scope, { level, steps, leaf }: Column, frames: readonly Frame[]): Frame | null {
  const { frame, rest } = furthestJoined(frames[level], steps);
  return rest.length === 0 && leaf.kind !== 'element' && isOpen(scope, leaf) ? frame : null;
}
