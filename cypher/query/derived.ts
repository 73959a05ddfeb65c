import { TYPES } from '../../decorators/types/list.js';
import { withValue } from './loop.js';
import { checkedValue, encodeOperand } from './operands.js';
import { type Path, refuseQuery as refuse, shown } from './path.js';
import { derived, type Scope } from './scope.js';
import { isText } from './stored/choose.js';
import { markedText } from './text-order.js';
import type { Derived } from './tree.js';

const DISTANCE = Object.freeze({ type: 'float', list: false } as const);

/** Whether a path ends on a point, or a list of them. */
export const isPlace = ({ type }: Path): boolean => TYPES[type.type].index === 'point';

/** The path to the distance between a point that a path ends on and a given one. */
export function distanceFrom(path: Path, point: unknown): Path {
  if (!isPlace(path)) refuse(`"near" needs a 'point' field, and ${shown(path.text)} is not one.`);
  if (point === null) refuse(`"near" cannot take null, for ${shown(path.text)}.`);
  const from = checkedValue(path, point, 'one', refuse);
  return { ...path, leaf: { ...path.leaf, derived: Object.freeze({ kind: 'distance', from }) }, type: DISTANCE };
}

/** The path to the lower case of the text that a path ends on. */
export function inLowerCase(path: Path): Path {
  if (!isText(path.type)) refuse(`ignoreCase needs text, and ${shown(path.text)} is of type '${path.type.type}'.`);
  return { ...path, leaf: { ...path.leaf, derived: Object.freeze({ kind: 'lowerCase' }) } };
}

/** The expression for what is worked out from a stored value. */
export function derivedText(scope: Scope, how: Derived | undefined, stored: string): string {
  if (!how) return stored;
  if (how.kind === 'distance') return `point.distance(${stored}, ${derived(scope, how.from, encodeOperand)})`;
  const lower = `CASE WHEN ${stored} IS :: STRING THEN toLower(${stored}) ELSE ${stored} END`;
  // Neo4j orders text that it has worked out as it does a parameter's.
  return withValue(scope.names, lower, (text) => markedText(scope.names, text));
}
