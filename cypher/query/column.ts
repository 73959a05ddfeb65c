import type { PropertySchema, ValueType } from '../../decorators/schema.js';
import { idOf, quote } from '../statement.js';
import type { Scope } from './scope.js';
import { type Frame, furthestJoined, hop, walk, whereOf } from './steps.js';
import type { Column, Leaf, Step } from './tree.js';
import { fieldVisible } from './visibility.js';

/** The average month that Neo4j orders durations by. */
export const SECONDS_IN_MONTH = 2_629_746;

/** A property that the actor may not read is null. */
function propertyText(scope: Scope, field: PropertySchema, holder: string): string {
  const value = `${holder}.${quote(field.storedName)}`;
  const visible = fieldVisible(scope, field, holder);
  return visible === null ? value : `CASE WHEN ${visible} THEN ${value} END`;
}

/** The value at the end of a path, once its steps have been followed to `frame`. */
export function leafText(scope: Scope, leaf: Leaf, frame: Frame): string {
  if (leaf.kind === 'element') return frame.node;
  if (leaf.kind === 'id') return idOf(frame.node, leaf.model);
  if (leaf.kind === 'count') {
    const { lines, frame: member } = walk(scope, { node: frame.node }, [leaf.step]);
    // A parent that lists an object twice is still one parent.
    return `COUNT { ${lines.join(' ')}${leaf.step.relation.kind === 'parent' ? ` RETURN DISTINCT ${member.node}` : ''} }`;
  }
  return propertyText(scope, leaf.field, leaf.kind === 'edge' ? frame.edge! : frame.node);
}

function scalar(scope: Scope, from: Frame, steps: readonly Step[], read: (frame: Frame) => string): string {
  if (steps.length === 0) return read(from);
  const { pattern, conditions, frame } = hop(scope, steps[0].relation, from.node);
  return `head([${pattern}${whereOf(conditions)} | ${scalar(scope, frame, steps.slice(1), read)}])`;
}

/** A column as an expression, which is null where a child on the way is missing. `wrap` applies at its end. */
export function columnText(
  scope: Scope,
  { level, steps, leaf }: Column,
  frames: readonly Frame[],
  wrap: (value: string) => string = (value) => value,
): string {
  const { frame, rest } = furthestJoined(frames[level], steps);
  return scalar(scope, frame, rest, (end) => wrap(leafText(scope, leaf, end)));
}

/** A value in a form that `<` accepts. Cypher does not compare durations, so they become their length in seconds. */
export function comparable(scope: Scope, { type }: ValueType, value: string): string {
  if (type !== 'duration') return value;
  const d = scope.names.variable('d');
  const seconds = `${d}.months * ${SECONDS_IN_MONTH} + ${d}.days * 86400 + ${d}.seconds + ${d}.nanosecondsOfSecond / 1e9`;
  return `[${d} IN [${value}] | ${seconds}][0]`;
}
