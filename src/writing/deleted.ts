import { isDeepStrictEqual } from 'node:util';
import { decodeNumber, UNREAD } from '../../cypher/decode.js';
import { deletionIn, findSpared, readContent } from '../../cypher/write/deletion.js';
import type { EdgeContent, LostEdge, NodeContent } from '../../cypher/write/plan.js';
import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import type { Operation } from '../session/operation.js';
import type { Rows } from '../session/sessions.js';
import { withOwned } from '../state/aggregates.js';
import type { Link } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';

function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => unknown): Map<unknown, T[]> {
  const groups = new Map<unknown, T[]>();
  for (const item of items) (groups.get(keyOf(item)) ?? groups.set(keyOf(item), []).get(keyOf(item))!).push(item);
  return groups;
}

/** The node of each object that has one among these. Owners must come first: a node with no id goes by its owner and its values. */
function nodesOf(objects: Iterable<Stateful>, nodes: readonly NodeContent[]): Map<Stateful, NodeContent> {
  const found = new Map<Stateful, NodeContent>();
  const indexes = new Map<ModelSchema, Map<unknown, NodeContent[]>>();
  for (const object of nodes.length > 0 ? objects : []) {
    const { model, id, stored, heldBy } = stateOf(object);
    const { base } = model;
    if (!indexes.has(base)) {
      const idOf = ({ ref, properties }: NodeContent): unknown =>
        base.id.keyless ? ref : decodeNumber(properties[base.id.storedName] ?? null);
      indexes.set(
        base,
        groupBy(
          nodes.filter(({ labels }) => labels.includes(base.label)),
          idOf,
        ),
      );
    }
    const [candidates, owner] = [indexes.get(base)!.get(id) ?? [], heldBy && found.get(heldBy.owner)];
    const isAlike = ({ properties, edges }: NodeContent): boolean =>
      model.properties.every(
        ({ storedName, position, labels }) =>
          labels ||
          stored![position] === UNREAD ||
          isDeepStrictEqual(properties[storedName] ?? null, stored![position] ?? null),
      ) &&
      (!owner || edges.some(({ other }) => other === owner.ref));
    const at = id === null ? candidates.findIndex(isAlike) : 0;
    if (candidates[at]) found.set(object, id === null ? candidates.splice(at, 1)[0] : candidates[at]);
  }
  return found;
}

/** Whether an edge, seen from an object's node, is of one of its relations. */
export const isEdgeOf = ({ type, outgoing }: EdgeContent, { edgeType, direction }: RelationSchema): boolean =>
  type === edgeType && (direction === 'both' || outgoing === (direction === 'out'));

/** A single child may have several edges. The field holds only the first, so the others come back like what is not loaded. */
function unusedChildren(object: Stateful): Stateful[] {
  const { model, slots } = stateOf(object);
  return model.relations.flatMap(({ owned, list, position }) =>
    owned && !list ? (slots[position]?.links?.slice(1).map(({ target }) => target) ?? []) : [],
  );
}

/** All that one statement deleted, as it was stored. With it, an object that is put somewhere else is stored again whole. */
export class DeletedContent {
  readonly nodes: Map<string, NodeContent>;
  readonly objects = new Map<NodeContent, Stateful>();
  /** The edge of each link that the objects had, and the other way round. */
  readonly edges = new Map<Link, EdgeContent>();
  readonly linked = new Set<string>();

  constructor(
    nodes: readonly NodeContent[],
    readonly nodeOf: ReadonlyMap<Stateful, NodeContent>,
  ) {
    this.nodes = new Map(nodes.map((node) => [node.ref, node]));
    const unused = new Set(withOwned([...nodeOf.keys()].flatMap(unusedChildren)));
    for (const [object, node] of nodeOf) {
      if (unused.has(object)) continue;
      this.objects.set(node, object);
      const { model, slots } = stateOf(object);
      for (const relation of model.relations) {
        const links = relation.kind === 'child' ? slots[relation.position]?.links : undefined;
        if (links?.length) this.#pair(relation, relation.list ? links : [links[0]], node.edges);
      }
    }
  }

  #pair(relation: RelationSchema, links: readonly Link[], all: readonly EdgeContent[]): void {
    const { label } = relation.target.base;
    const endOf = ({ other, identity }: EdgeContent): unknown =>
      relation.owned || relation.target.id.keyless
        ? other
        : decodeNumber(identity.find(([each]) => each === label)?.[1]);
    const edges = groupBy(
      all.filter((edge) => isEdgeOf(edge, relation)),
      endOf,
    );
    for (const link of links) {
      const parallel = edges.get(relation.owned ? this.nodeOf.get(link.target)?.ref : stateOf(link.target).id) ?? [];
      const at = parallel.findIndex(({ properties }) => decodeNumber(properties._position ?? null) === link.position);
      const [edge] = parallel.splice(Math.max(at, 0), 1);
      if (!edge) continue;
      this.edges.set(link, edge);
      this.linked.add(edge.ref);
    }
  }
}

const contents = new WeakMap<Stateful, DeletedContent>();

/** What was deleted along with a dropped object, if the statement reported it. */
export const deletedContent = (object: Stateful): DeletedContent | undefined =>
  stateOf(object).status === 'dropped' ? contents.get(object) : undefined;

/** Keeps what a statement reports of these objects for as long as they live, and returns those that it did not delete. */
export function noteDeletion(rows: Rows, objects: Iterable<Stateful>): Set<Stateful> {
  const { deleted, spared } = deletionIn(rows);
  const content = deleted.length > 0 ? new DeletedContent(deleted, nodesOf(objects, deleted)) : undefined;
  for (const object of objects) {
    if (content?.nodeOf.has(object)) contents.set(object, content);
    else contents.delete(object);
  }
  return new Set(nodesOf(objects, spared).keys());
}

/** Lets other instances of deleted objects, given owners first, be stored again as these could. */
export function shareDeletion(deleted: Iterable<Stateful>, instances: readonly Stateful[]): void {
  const known = [...deleted].map((object) => contents.get(object)).find((each) => each);
  const nodes = [...(known?.nodes.values() ?? [])];
  const content = new DeletedContent(nodes, nodesOf(instances, nodes));
  for (const object of content.nodeOf.keys()) contents.set(object, content);
}

/** Asks which of some objects another parent would keep, if `removed` were deleted and the `lost` edges cut. */
export async function sparedAmong(
  operation: Operation,
  objects: readonly Stateful[],
  removed: readonly Stateful[],
  lost: readonly LostEdge[],
): Promise<Set<Stateful>> {
  const tops = removed.map(stateOf).map(({ model, id }) => ({ model, id: id! }));
  const [[spared]] = await operation
    .with({ useCache: false })
    .read(findSpared(tops, lost, operation.connection.models));
  return new Set(nodesOf(objects, readContent(spared)).keys());
}
