import { decodeNumber } from '../../../../cypher/decode.js';
import { neighbourhood, shortestWay } from '../../../../cypher/studio/surroundings.js';
import { stateOf } from '../../../state/stateful.js';
import { EDGES_OF_A_TYPE, PATH_LENGTH } from '../limits.js';
import type { Calls, GraphEdge, GraphNode, Neighbourhood, Subgraph } from '../protocol.js';
import { storedObject } from './objects.js';
import type { Store } from './store.js';
import { type EdgeSummary, edgeBetween, endOf, type NodeSummary } from './summaries.js';

type Around = [isCentre: boolean, node: NodeSummary, total: unknown, some: [EdgeSummary, NodeSummary][]];

/** An object, what it owns, and what those are linked to in either direction. */
export async function graphAround(store: Store, request: Calls['graph'][0]): Promise<Neighbourhood> {
  const start = stateOf(await storedObject(store, request));
  const rows = await store.read(
    neighbourhood(start, store.connection.models, request.edgesOfAType ?? EDGES_OF_A_TYPE[0]),
  );
  const nodes = new Map<string, GraphNode>();
  const edges = new Map<string, GraphEdge>();
  const more: Record<string, number> = {};
  let centre = '';
  for (const [isCentre, summary, total, some] of rows as Around[]) {
    const part = endOf(store, summary);
    const { key } = part.node;
    if (isCentre) centre = key;
    nodes.set(key, part.node);
    more[key] = (more[key] ?? 0) + (decodeNumber(total) as number) - some.length;
    for (const [edge, node] of some) {
      const other = endOf(store, node);
      nodes.set(other.node.key, other.node);
      edges.set(edge[0], edgeBetween(store, part, edge, other));
    }
  }
  return { centre, nodes: [...nodes.values()], edges: [...edges.values()], more };
}

/** A shortest path between two objects of any models, along edges in either direction, declared or not. */
export async function pathBetween(store: Store, request: Calls['path'][0]): Promise<Subgraph> {
  const [from, to] = await Promise.all([request.from, request.to].map((address) => storedObject(store, address)));
  const rows = await store.read(shortestWay(stateOf(from), stateOf(to), request.edgeType, PATH_LENGTH));
  const [nodes, edges] = (rows[0] ?? [[], []]) as [NodeSummary[], EdgeSummary[]];
  const ends = nodes.map((node) => endOf(store, node));
  return {
    nodes: ends.map(({ node }) => node),
    edges: edges.map((edge, at) => edgeBetween(store, ends[at], edge, ends[at + 1])),
  };
}
