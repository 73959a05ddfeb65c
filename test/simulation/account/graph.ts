import type { Actor } from '../models/classes.js';
import { childrenOf, isA, isOrdered, isUnique, type Kind, keysOf, type Relation } from '../models/kind.js';
import { boolean, inMemory, type Value, type Values, WITHHELD } from './values.js';

export type Id = number | string;

export interface Node {
  /** One class, or several if another program gave it their labels. */
  readonly kinds: readonly Kind[];
  /** `null` if it has none. `undefined` while the mapper is free to choose one, until that is read from the server. */
  id: Id | null | undefined;
  values: Values;
  /** The edges of each `@Child` field, in order. One with no direction is at both ends, with one key and one `values`. */
  links: Record<string, Link[]>;
  /** Properties that no model declares, and that the docs allow the last write to have lost. */
  mayLose?: boolean;
  /** These two are read from the server. */
  version?: number;
  element?: string;
}

export interface Link {
  /** Tells the edges of one list apart. */
  readonly key: number;
  readonly to: Node;
  values: Values;
  /** Another program made it, without `_owned` or `_owner`. */
  unmarked?: boolean;
  /** These two are read from the server. */
  position?: number | null;
  element?: string;
}

export const nameOf = (node: Node): string => node.values.name?.slice('STRING:'.length) ?? '?';
export const isOwned = (node: Node): boolean => node.kinds[0].owned === true;
export const hasKind = (node: Node, kind: Kind): boolean => node.kinds.some((each) => isA(each, kind));
export const linksOf = (node: Node): Link[] => Object.values(node.links).flat();
export const childFields = (node: Node): Relation[] => [...new Set(node.kinds.flatMap(childrenOf))];

/** A node with no id comes first. */
export function byId({ id: a = null }: Node, { id: b = null }: Node): number {
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  return a === b ? 0 : a < b ? -1 : 1;
}

/** A node and all that it owns. */
export const subtree = (node: Node): Node[] => [
  node,
  ...linksOf(node).flatMap(({ to }) => (isOwned(to) ? subtree(to) : [])),
];

/** A call that loads a whole aggregate and pushes it may give new ids to what that owns. */
export function mayRenumber(node: Node): void {
  for (const each of subtree(node).slice(1)) if (!each.kinds[0].keepId) each.id = undefined;
}

/** What should be stored. */
export class Graph {
  nodes: Node[] = [];
  /** The names of the nodes that the present step has deleted. */
  deleted: string[] = [];
  lastKey = 0;

  add(kinds: readonly Kind[], values: Values = {}, id?: Id | null): Node {
    this.nodes.push({ kinds, id, values, links: {} });
    return this.nodes.at(-1)!;
  }

  newLink(to: Node, values: Values = {}): Link {
    return { key: ++this.lastKey, to, values };
  }

  /** Gives a field of a node these edges. If they have no direction, their other ends gain and lose them too. */
  setLinks(node: Node, { name, direction }: Relation, links: Link[]): void {
    node.links[name] = links;
    for (const other of direction === 'both' ? this.nodes.filter((each) => each !== node) : []) {
      const mine = links.filter(({ to }) => to === other);
      const kept = (other.links[name] ?? []).filter(
        ({ to, key }) => to !== node || mine.some((link) => link.key === key),
      );
      const added = mine.filter(({ key }) => !kept.some((link) => link.key === key));
      other.links[name] = [...kept, ...added.map((link) => ({ ...link, to: node }))];
    }
  }

  /** The nodes that hold one in a `@Child` field. */
  holdersOf(node: Node, relation: Relation): Node[] {
    return this.nodes.filter(
      (each) => childFields(each).includes(relation) && each.links[relation.name]?.some(({ to }) => to === node),
    );
  }

  /** Whether another node has the values that these would give to one of a model's keys. */
  isTaken(kind: Kind, values: Values, except?: Node): boolean {
    const others = this.nodes.filter((node) => node !== except && node.kinds[0].labels[0] === kind.labels[0]);
    return keysOf(kind).some((names) =>
      others.some((node) => names.every((name) => values[name] && node.values[name] === values[name])),
    );
  }

  /** A node whose model has a key takes that as its id. */
  applyKeys(): void {
    for (const node of this.nodes)
      if (node.kinds[0].key) node.id = inMemory(node.values[node.kinds[0].key]) as Id | null;
  }

  has(node: Node): boolean {
    return this.nodes.includes(node);
  }

  find(kind: Kind, id: unknown): Node | undefined {
    return id === null ? undefined : this.nodes.find((node) => node.id === id && hasKind(node, kind));
  }

  ownersOf(node: Node): Node[] {
    return isOwned(node) ? this.nodes.filter((each) => linksOf(each).some(({ to }) => to === node)) : [];
  }

  /** A node and its owners, up to the root of its aggregate. */
  ancestry(node: Node): Node[] {
    const [owner] = this.ownersOf(node);
    return owner ? [node, ...this.ancestry(owner)] : [node];
  }

  rootOf(node: Node): Node {
    return this.ancestry(node).at(-1)!;
  }

  /** Deletes a node and what it owns. They keep their edges to each other, and so still show what was deleted. */
  delete(node: Node): void {
    const gone = subtree(node).filter((each) => this.has(each));
    this.deleted.push(...gone.map(nameOf));
    this.nodes = this.nodes.filter((each) => !gone.includes(each));
    for (const { links } of this.nodes)
      for (const field of Object.keys(links)) links[field] = links[field].filter(({ to }) => !gone.includes(to));
  }
}

/** A node and all that it owns as they are now, apart from the graph. */
export function duplicate(node: Node): Node {
  const copyLink = (link: Link) => ({
    ...link,
    values: { ...link.values },
    to: isOwned(link.to) ? duplicate(link.to) : link.to,
  });
  const links = Object.entries(node.links).map(([field, each]) => [field, each.map(copyLink)]);
  return { ...node, values: { ...node.values }, links: Object.fromEntries(links) };
}

/** The graph as one actor sees it. */
export class View {
  constructor(
    readonly graph: Graph,
    readonly actor: Actor,
  ) {}

  mayRead(node: Node): boolean {
    return this.actor === 'admin' || this.graph.ancestry(node).every(({ values }) => values.secret !== boolean(true));
  }

  /** A shared node needs an id to be seen. */
  sees(node: Node): boolean {
    return this.mayRead(node) && (node.id !== null || isOwned(node));
  }

  /** Whether the rules that govern a node refuse a write: its own, or else those of its nearest owner that has any. */
  isLocked(node: Node): boolean {
    const ruled = this.graph.ancestry(node).find(({ kinds }) => kinds[0].guarded);
    return this.actor !== 'admin' && ruled?.values.locked === boolean(true);
  }

  all(kind: Kind): Node[] {
    return this.graph.nodes.filter((node) => hasKind(node, kind) && node.id !== null && this.sees(node)).sort(byId);
  }

  find(kind: Kind, id: unknown): Node | undefined {
    return this.all(kind).find((node) => node.id === id);
  }

  value(node: Node, field: string): Value {
    const withheld = this.actor !== 'admin' && node.kinds.some(({ fields }) => fields[field]?.writeOnly);
    return withheld ? WITHHELD : (node.values[field] ?? null);
  }

  /** Every edge of a relation. For a `@Parent`, `to` is the parent. */
  edges(node: Node, relation: Relation): Link[] {
    const { name, inverseOf, target, list } = relation;
    const inverse = (parent: Node) =>
      (parent.links[inverseOf!] ?? []).filter(({ to }) => to === node).map((link) => ({ ...link, to: parent }));
    const all = inverseOf ? this.graph.nodes.toSorted(byId).flatMap(inverse) : (node.links[name] ?? []);
    const seen = all.filter(({ to }) => hasKind(to, target) && this.sees(to) && !(inverseOf && to.id === null));
    if (!isOrdered(relation)) seen.sort((a, b) => byId(a.to, b.to));
    return list ? seen : seen.slice(0, 1);
  }

  /** The members of a relation. A `@Parent` or a unique list names each once. */
  members(node: Node, relation: Relation): Link[] {
    const edges = this.edges(node, relation);
    return isUnique(relation) ? edges.filter(({ to }, at) => edges.findIndex((each) => each.to === to) === at) : edges;
  }
}
