import { relationsBelow } from '../../cypher/ownership.js';
import type { EdgeContent, NewNode, NodeContent, NodeRef, Properties, Restoration } from '../../cypher/write/plan.js';
import type { RelationChange } from '../state/diff.js';
import { isStoredAs } from '../state/dirty.js';
import { isPropertyLoaded, valueIn } from '../state/lazy.js';
import type { Link } from '../state/state.js';
import { stateOf } from '../state/stateful.js';
import type { ChangeSet } from './change-set.js';
import { type DeletedContent, deletedContent, isEdgeOf } from './deleted.js';
import type { Visit } from './walk.js';

const without = (properties: Properties, keys: readonly string[]): Properties =>
  Object.fromEntries(Object.entries(properties).filter(([key]) => !keys.includes(key)));

/**
 * Adds to the plan for deleted objects that are stored again all that they do not hold themselves: what was not
 * loaded, what the actor may not read, and what no model declares.
 */
export class Restorer {
  readonly #added = new Map<NodeContent, NodeRef>();
  readonly #edges = new Set<string>();

  constructor(private readonly changeSet: ChangeSet) {}

  get #restored(): Restoration {
    this.changeSet.plan.restored ??= { nodes: [], edges: [] };
    return this.changeSet.plan.restored;
  }

  /** Completes the new edges of one relation, which are those of the plan from `from` on. */
  addToEdges({ object }: Visit, { relation, slot, members, edges }: RelationChange, from: number): void {
    const content = deletedContent(object);
    if (!content || !slot.links) return;
    const { plan, slots } = this.changeSet;
    const waiting = new Map<unknown, Link[]>();
    for (const link of slot.links.toReversed())
      waiting.set(link.edge ?? link.target, [...(waiting.get(link.edge ?? link.target) ?? []), link]);
    const before = members.map((member, at) => waiting.get(edges?.[at] ?? member)?.pop());
    // The members that were not loaded come back in their places, so the others take the places that they had.
    const places = slot.nextPosition === undefined ? [] : before.flatMap((link) => (link ? [link.position] : []));
    places.sort((a, b) => (a ?? -1) - (b ?? -1));
    const declared = [
      '_position',
      '_owned',
      '_owner',
      ...(relation.edge?.properties.map(({ storedName }) => storedName) ?? []),
    ];
    for (const [at, link] of before.entries()) {
      const edge = plan.edges[from + at];
      if (at < places.length)
        for (const each of [edge, slots.at(-1)!.links[at]]) Object.assign(each, { position: places[at] });
      const others = without((link && content.edges.get(link)?.properties) ?? {}, declared);
      if (Object.keys(others).length > 0 && this.#restored)
        Object.assign(edge, { properties: { ...others, ...edge.properties } });
    }
  }

  /** Completes the node of an object, and puts back what hung on it. */
  addToNode({ object, state: { model, stored, slots }, node }: Visit): void {
    const content = deletedContent(object);
    if (!content) return;
    const old = content.nodeOf.get(object)!;
    const givenUp: unknown[] = [];
    for (const property of model.properties) {
      const { storedName, position } = property;
      const value = valueIn(object, property);
      if (property.labels)
        givenUp.push(
          ...((stored![position] ?? []) as string[]).filter((each) => !(value as string[] | null)?.includes(each)),
        );
      // What was last stored stays, as after a move of the node itself, even if it was withheld or is newer.
      else if (!isPropertyLoaded(object, property) || isStoredAs(property, value, stored![position]))
        (node as NewNode).row[position + 1] = old.properties[storedName] ?? null;
    }
    const properties = without(
      old.properties,
      [model.id, ...model.properties].map(({ storedName }) => storedName),
    );
    const labels = old.labels.filter((label) => !model.labels.includes(label) && !givenUp.includes(label));
    if (labels.length + Object.keys(properties).length > 0)
      this.#restored.nodes.push({ node: node!, isNew: false, labels, properties });
    const replaced = model.relations.filter(({ kind, position, list }) => {
      const { value, links } = slots[position] ?? {};
      return (
        kind === 'child' && value !== undefined && (!links || (!list && links.length > 1 && value !== links[0].target))
      );
    });
    const owning = relationsBelow([model]);
    const pending: [NodeRef, readonly EdgeContent[]][] = [
      [node!, old.edges.filter((edge) => !replaced.some((each) => isEdgeOf(edge, each)))],
    ];
    for (const [near, edges] of pending) {
      for (const edge of edges) {
        if (content.linked.has(edge.ref) || this.#edges.has(edge.ref)) continue;
        const far = content.nodes.get(edge.other);
        const owns =
          edge.properties[edge.outgoing ? '_owned' : '_owner'] === true || owning.some((each) => isEdgeOf(edge, each));
        if (far && owns && !content.objects.has(far) && !this.#added.has(far))
          pending.push([this.#add(far), far.edges]);
        const other = far ? this.#nodeOf(far, content) : null;
        // Its far end is still deleted. If that is stored again, the edge comes with it.
        if (other === undefined) continue;
        this.#edges.add(edge.ref);
        this.#restored.edges.push({ node: near, other, edge });
      }
    }
  }

  #add(old: NodeContent): NodeRef {
    const node = { index: -1 };
    this.#added.set(old, node);
    this.#restored.nodes.push({ node, isNew: true, labels: old.labels, properties: old.properties });
    return node;
  }

  #nodeOf(old: NodeContent, { objects }: DeletedContent): NodeRef | undefined {
    const object = objects.get(old);
    if (!object) return this.#added.get(old);
    const isBack = stateOf(object).status === 'stored' || this.changeSet.walk.visits.has(object);
    return isBack ? this.changeSet.nodeOf(object) : undefined;
  }
}
