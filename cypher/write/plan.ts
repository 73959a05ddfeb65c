import type { ModelSchema, NodeKind, RelationSchema } from '../../decorators/schema.js';

/** Stored names and values, in the driver's form. `null` is an absent property. */
export type Properties = Record<string, unknown>;

/** A node that the write needs. `index` is its place in the statement's table of nodes, set when it is compiled. */
export interface NodeRef {
  index: number;
}

/** A stored node. Roots are locked before anything is read. */
export interface StoredNode extends NodeRef {
  readonly kind: NodeKind;
  readonly id: number | string;
  readonly lock: boolean;
  /** The write happens only if the node still has these values. */
  expect: Properties | null;
  set: Properties | null;
  /** Its unique properties that change, each as `null`. They are emptied first, so that nodes can swap values. */
  vacate: Properties | null;
  newId: number | string | null;
  /** Adds 1 to whatever version it has. */
  nextVersion: boolean;
}

export interface NewNode extends NodeRef {
  readonly model: ModelSchema;
  /** The id, then the properties by position, then the write token if this node is the witness. */
  readonly row: unknown[];
}

/** What happens to one stored edge of a checked relation. */
export interface StoredEdge {
  readonly targetId: number | string | null;
  readonly position: number | null;
  /** `drop` also deletes the target and all that it owns. */
  readonly action: 'keep' | 'unlink' | 'drop';
  readonly expect: Properties | null;
  readonly set: Properties | null;
}

/** A relation that changes. The write happens only if its stored edges are still these. */
export interface CheckedRelation {
  readonly owner: StoredNode;
  readonly relation: RelationSchema;
  /** In stored order: by position, then by id. */
  readonly edges: readonly StoredEdge[];
  /** Other stored edges are allowed, and left alone. */
  readonly partial: boolean;
}

export interface NewEdge {
  readonly owner: NodeRef;
  readonly target: NodeRef;
  readonly relation: RelationSchema;
  readonly position: number | null;
  readonly properties: Properties | null;
}

/** Everything that one statement writes. */
export interface WritePlan {
  readonly stored: StoredNode[];
  readonly created: NewNode[];
  readonly relations: CheckedRelation[];
  readonly edges: NewEdge[];
  /** Nodes to delete with all that they own. */
  readonly removed: { readonly node: StoredNode; readonly model: ModelSchema }[];
}

/** Why a statement wrote nothing. */
export type Fault =
  | { readonly kind: 'missing'; readonly node: StoredNode }
  | { readonly kind: 'ambiguous'; readonly node: StoredNode }
  | { readonly kind: 'changed'; readonly node: StoredNode; readonly keys: readonly string[] }
  | { readonly kind: 'relation'; readonly relation: CheckedRelation };

export function emptyPlan(): WritePlan {
  return { stored: [], created: [], relations: [], edges: [], removed: [] };
}

export function storedNode(kind: NodeKind, id: number | string, lock: boolean): StoredNode {
  return { index: -1, kind, id, lock, expect: null, set: null, vacate: null, newId: null, nextVersion: false };
}
