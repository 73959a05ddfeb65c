import { isDeepStrictEqual } from 'node:util';
import { UNREAD } from '../../cypher/decode.js';
import type { StoredNode } from '../../cypher/write/plan.js';
import type { PropertySchema } from '../../decorators/schema.js';
import { ConflictError } from '../errors.js';
import { describeObject } from '../state/aggregates.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { labelsOfNode } from './plan-labels.js';

// Neo4j gives the element id of a deleted node to another. So a keyless object is known by all that was read of it.

function propertiesRead(object: Stateful): PropertySchema[] {
  const { model, stored, withheld } = stateOf(object);
  return model.properties.filter(({ name, position }) => stored?.[position] !== UNREAD && !withheld?.has(name));
}

/** Lets a write happen only if the node still has the labels and values that a keyless object was read with. */
export function expectAsRead(node: StoredNode, object: Stateful): void {
  const { model, stored } = stateOf(object);
  const { expect } = labelsOfNode(node);
  expect.push(...model.labels);
  for (const { storedName, position, labels } of propertiesRead(object)) {
    if (labels) expect.push(...((stored![position] ?? []) as string[]));
    else node.expect = Object.assign(node.expect ?? {}, { [storedName]: stored![position] ?? null });
  }
}

/** The same check, for a keyless object whose node has been locked and read again as `fresh`. */
export function checkAsRead(held: Stateful, fresh: Stateful): void {
  const [ours, theirs] = [stateOf(held), stateOf(fresh)];
  if (!ours.model.id.keyless) return;
  const known = propertiesRead(fresh);
  const differs = ({ position, labels }: PropertySchema): boolean => {
    const [was, now] = [ours.stored![position] ?? null, theirs.stored![position] ?? null];
    return labels
      ? ((was ?? []) as string[]).some((label) => !(now as string[]).includes(label))
      : !isDeepStrictEqual(was, now);
  };
  const changed = propertiesRead(held).filter((each) => known.includes(each) && differs(each));
  if (changed.length === 0) return;
  const names = changed.map(({ name }) => name).join(', ');
  throw new ConflictError(
    `${describeObject(held)} has had its ${names} changed since it was read, and may be another node. Find it again.`,
  );
}
