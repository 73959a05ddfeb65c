import type { ModelSchema, NodeKind, RelationSchema } from '../../decorators/schema.js';

/** Stored names and values, in the driver's form. `null` is an absent property. */
export type Properties = Record<string, unknown>;

/** A node that the write needs. `index` is its place in the statement's table of nodes, set when it is compiled. */
export interface NodeRef {
  index: number;
}

/** The labels that a node must still have, and those that it gains and loses. */
export interface LabelChange {
  readonly expect: string[];
  readonly add: string[];
  readonly remove: string[];
}

/** A stored node. Roots, and members whose edges a rule is about, are locked before anything is read. */
export interface StoredNode extends NodeRef {
  readonly kind: NodeKind;
  readonly id: number | string;
  lock: boolean;
  /** The write happens only if the node still has these values. */
  expect: Properties | null;
  set: Properties | null;
  /** Its unique properties that change, each as `null`. They are emptied first, so that nodes can swap values. */
  vacate: Properties | null;
  newId: number | string | null;
  /** Adds 1 to whatever version it has. */
  nextVersion: boolean;
  labels: LabelChange | null;
}

export interface NewNode extends NodeRef {
  readonly model: ModelSchema;
  /** The id, then the properties by position, then the write token if this node carries the write mark. */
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
  /** In a unique list, what to set instead if the edge turns out to be there. */
  readonly ifPresent?: Properties | undefined;
  /** Set where `position` is a guess at the end of the list. */
  readonly end?: ListEnd | undefined;
}

/** The end of a list that is not wholly loaded. The statement moves the new members on if the list has grown past it. */
export interface ListEnd {
  readonly owner: StoredNode;
  readonly relation: RelationSchema;
  readonly position: number;
  /** Its place among the statement's ends, set when that is compiled. */
  index: number;
}

/** An edge by which an owner holds an object that it is about to drop. */
export interface LostEdge {
  readonly relation: RelationSchema;
  readonly ownerId: number | string;
  readonly targetId: number | string;
}

/** All that was stored on an edge, seen from one end. `ref` and `other` are Neo4j's own ids, of it and of its far end. */
export interface EdgeContent {
  readonly ref: string;
  readonly type: string;
  readonly outgoing: boolean;
  readonly properties: Properties;
  readonly other: string;
  /** The far end's labels, each with the id that it has under it, or with empty text. */
  readonly identity: readonly [label: string, id: unknown][];
}

/** All that was stored in a node, whether or not a model declares it. */
export interface NodeContent {
  readonly ref: string;
  readonly labels: readonly string[];
  readonly properties: Properties;
  readonly edges: readonly EdgeContent[];
}

/** What a write puts back of deleted nodes, beyond what their objects hold. */
export interface Restoration {
  /** What to add to a node of the plan or, with `isNew`, to an empty one. */
  readonly nodes: { node: NodeRef; isNew: boolean; labels: readonly string[]; properties: Properties }[];
  /** With no `other`, the edge leads to where it led before, if that node is still there. */
  readonly edges: { node: NodeRef; other: NodeRef | null; edge: EdgeContent }[];
}

/** Everything that one statement writes. */
export interface WritePlan {
  readonly stored: StoredNode[];
  readonly created: NewNode[];
  readonly relations: CheckedRelation[];
  readonly edges: NewEdge[];
  /** Nodes to delete with all that they own. */
  readonly removed: { readonly node: StoredNode; readonly model: ModelSchema }[];
  /** The element ids of the nodes that later statements of the same call delete. What they hold is not in use. */
  removedLater: readonly unknown[];
  /** The statement is to return the content of what it deletes. */
  reportsDeleted: boolean;
  restored: Restoration | null;
  /** As in `Scope`. */
  uncommitted: boolean;
}

/** Why a statement wrote nothing. */
export type Fault =
  | { readonly kind: 'missing'; readonly node: StoredNode }
  | { readonly kind: 'ambiguous'; readonly node: StoredNode }
  | { readonly kind: 'changed'; readonly node: StoredNode; readonly keys: readonly string[] }
  | { readonly kind: 'taken'; readonly edge: NewEdge }
  | { readonly kind: 'inUse'; readonly node: StoredNode; readonly relation: RelationSchema }
  | { readonly kind: 'relation'; readonly relation: CheckedRelation };

export const isNewNode = (node: NodeRef): node is NewNode => 'row' in node;

export function emptyPlan(): WritePlan {
  return {
    stored: [],
    created: [],
    relations: [],
    edges: [],
    removed: [],
    removedLater: [],
    reportsDeleted: false,
    restored: null,
    uncommitted: false,
  };
}

export function storedNode(kind: NodeKind, id: number | string, lock: boolean): StoredNode {
  return {
    index: -1,
    kind,
    id,
    lock,
    expect: null,
    set: null,
    vacate: null,
    newId: null,
    nextVersion: false,
    labels: null,
  };
}
