import { decodeNumber, decodeValue } from '../../cypher/decode.js';
import type { LinkShape } from '../../cypher/read/shape.js';
import type { ModelSchema } from '../../decorators/schema.js';
import type { Id, Link } from '../entity/state.js';
import { createStored, fieldsOf, type Stateful, stateOf } from '../entity/stateful.js';

/** A link while a read is under way: its target may have no row yet. */
export interface OpenLink extends Omit<Link, 'target'> {
  target: Stateful | null;
}

/** Sets an object's properties, and remembers them as stored. */
export function fillProperties(object: Stateful, stored: readonly unknown[]): void {
  const state = stateOf(object);
  const fields = fieldsOf(object);
  for (const property of state.model.properties)
    fields[property.name] = decodeValue(property, stored[property.position]);
  state.stored = stored;
}

function readEdge(model: ModelSchema, stored: readonly unknown[]): Stateful {
  const edge = createStored(model);
  fillProperties(edge, stored);
  return edge;
}

/** The link that one member of a relation's column stands for, still without its target. */
export function openLink({ inline, hasPosition, edge }: LinkShape, member: unknown): OpenLink {
  if (!hasPosition && !edge) return { target: null, position: null, edge: null };
  const columns = member as unknown[];
  const at = inline ? inline.width : 1;
  return {
    target: null,
    position: hasPosition ? (decodeNumber(columns[at]) as number | null) : null,
    edge: edge && readEdge(edge, columns.slice(hasPosition ? at + 1 : at)),
  };
}

/** Neo4j orders text by code point, where JavaScript goes by UTF-16 unit. */
function compareIds(a: Id | null, b: Id | null): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  return Buffer.compare(Buffer.from(String(a ?? '')), Buffer.from(String(b ?? '')));
}

/** Stored order: by position, then by id. Edges that another program wrote have no position, and come first. */
export function compareLinks(a: Link, b: Link): number {
  return (a.position ?? -1) - (b.position ?? -1) || compareIds(stateOf(a.target).id, stateOf(b.target).id);
}
