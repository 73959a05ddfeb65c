import { useQueries, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { EDGES_OF_A_TYPE, PATH_LENGTH } from '../../limits.js';
import type { Address, GraphEdge, GraphNode, Neighbourhood, Subgraph } from '../../protocol.js';
import { call } from '../api.js';
import { KindIcon } from '../controls/kind.js';
import { Checkbox } from '../controls/labelled.js';
import { Failed, Loading, Notice, Spinner } from '../controls/states.js';
import { Canvas } from '../diagram/canvas.js';
import type { Line } from '../diagram/layout.js';
import { useDetail } from '../project.js';
import { quantity } from '../words.js';
import { type PathChoice, PathFinder } from './path-finder.js';

const LABEL = { properties: 3, letters: 28 };

/** An object whose neighbours are drawn, and how many edges of a type it shows. */
type Expansion = Address & { readonly edgesOfAType: number };

const expansionOf = ({ model, id }: Address): Expansion => ({ model, id, edgesOfAType: EDGES_OF_A_TYPE[0] });
const isAt = (a: Address, b: Address | null | undefined): boolean => a.model === b?.model && a.id === b.id;

function lineOf({ from, to, label, owned, undirected, properties }: GraphEdge, detailed: boolean): Line {
  const all = properties.map(([name, text]) => `${name}: ${text.replace(/\s+/g, ' ')}`);
  const some = all
    .slice(0, LABEL.properties)
    .map((text) => (text.length > LABEL.letters ? `${text.slice(0, LABEL.letters - 1)}…` : text));
  if (all.length > some.length) some.push(`and ${all.length - some.length} more`);
  const details = detailed ? some : [];
  return { from, to, label, details, title: [label, ...all].join('\n'), kind: owned ? 'owned' : 'shared', undirected };
}

function PathSummary({ path: { nodes, edges }, edgeType }: { path: Subgraph; edgeType: string | null }) {
  if (nodes.length === 0) {
    return (
      <Notice kind="warning">
        There is no path{edgeType && ` along ${edgeType}`} of up to {PATH_LENGTH} edges between them.
      </Notice>
    );
  }
  return (
    <Notice kind="info">
      <b>{quantity(edges.length, 'edge')}:</b> {nodes.map(({ title }) => title).join(' – ')}
    </Notice>
  );
}

/** The neighbours of some objects. What was drawn of each stays while more of its edges are read. */
function useNeighbourhoods(expanded: readonly Expansion[]) {
  const results = useQueries({
    queries: expanded.map((each) => ({
      queryKey: ['data', 'graph', each],
      queryFn: () => call('graph', each),
      gcTime: 0,
    })),
  });
  const parts: Neighbourhood[] = results.flatMap(({ data }) => data ?? []);
  const more: Record<string, number> = {};
  for (const [key, count] of parts.flatMap((part) => Object.entries(part.more))) {
    more[key] = Math.min(more[key] ?? count, count);
  }
  return { results, parts, more };
}

function Drawing(props: { start: Address; path: Subgraph | undefined; onOpen: (address: Address) => void }) {
  const { start, path } = props;
  const detailOf = useDetail();
  const [expanded, setExpanded] = useState<readonly Expansion[]>(path ? [] : [expansionOf(start)]);
  const [chosen, setChosen] = useState<string>();
  const [detailed, setDetailed] = useState(true);
  const { results, parts, more } = useNeighbourhoods(expanded);
  const failed = results.find(({ error }) => error);
  const drawn = path ? [path, ...parts] : parts;
  if (drawn.length === 0) {
    if (!failed) return <Loading what="the graph" />;
    return <Failed title="The graph cannot be read" message={failed.error!.message} retry={failed.refetch} />;
  }

  const nodes = new Map(drawn.flatMap((part) => part.nodes).map((node) => [node.key, node]));
  const edges = new Map(drawn.flatMap((part) => part.edges).map((edge) => [edge.key, edge]));
  const ends = path ? [path.nodes[0].key, path.nodes.at(-1)!.key] : [parts[0].centre];
  const selected = nodes.get(chosen ?? ends[0]) ?? nodes.get(ends[0])!;
  const { address } = selected;
  const shownOfAType = expanded.findLast((each) => isAt(each, address))?.edgesOfAType;
  const next = EDGES_OF_A_TYPE.find((size) => size > (shownOfAType ?? 0));
  const choose = (node: GraphNode): void => {
    setChosen(node.key);
    if (node.address && !expanded.some((each) => isAt(each, node.address))) {
      setExpanded([...expanded, expansionOf(node.address)]);
    }
  };
  const cards = [...nodes.values()].map((node) => {
    const { key, label, title } = node;
    const kind = node.owned ? 'owned' : 'shared';
    const content = (
      <button
        type="button"
        className={`card object-card ${kind} ${ends.includes(key) ? 'centre' : ''}`}
        aria-label={`${title}, ${kind} ${label}`}
        aria-pressed={key === chosen}
        title={title}
        onClick={() => choose(node)}
      >
        <small>
          <KindIcon kind={kind} /> <span>{node.address ? detailOf({ ...node.address, title }) : label}</span>
          {more[key] > 0 && <i title="Edges that are not drawn">+{more[key].toLocaleString('en')}</i>}
        </small>
        <b>{title}</b>
      </button>
    );
    return { id: key, width: 176, height: 54, content };
  });
  const lines = [...edges.values()].map((edge) => ({
    ...lineOf(edge, detailed),
    strong: path?.edges.some(({ key }) => key === edge.key),
  }));
  return (
    <>
      {failed && <Notice kind="error">{failed.error!.message}</Notice>}
      <Canvas label="Graph of the object" gap={130} focus={selected.key} cards={cards} lines={lines} />
      <footer>
        <span className="aside">
          {results.some(({ isPending }) => isPending) && <Spinner />} Choose a node to add its neighbours.
        </span>
        {[...edges.values()].some(({ properties }) => properties.length > 0) && (
          <Checkbox checked={detailed} onChange={setDetailed}>
            Edge properties
          </Checkbox>
        )}
        {address && more[selected.key] > 0 && (
          <button
            type="button"
            disabled={!next}
            title={next ? undefined : 'A count in the grid leads to all of them.'}
            onClick={() => setExpanded([...expanded, { ...address, edgesOfAType: next! }])}
          >
            Show more edges ({more[selected.key].toLocaleString('en')} not drawn)
          </button>
        )}
        {address && !isAt(start, address) && (
          <button type="button" className="cut" onClick={() => props.onOpen(address)}>
            <span>Open {selected.title}</span>
          </button>
        )}
      </footer>
    </>
  );
}

/** The stored graph round an object, or its shortest path to another. Choosing a node adds its own neighbours. */
export function ObjectGraph(props: { address: Address; onOpen: (address: Address) => void }) {
  const from = { model: props.address.model, id: props.address.id };
  const [choice, setChoice] = useState<PathChoice>({ to: null, edgeType: null });
  const { to, edgeType } = choice;
  const { data, error, isLoading } = useQuery({
    queryKey: ['data', 'path', from, to, edgeType],
    queryFn: () => call('path', { from, to: to!, edgeType }),
    enabled: to !== null,
    gcTime: 0,
  });
  const path = data?.nodes.length ? data : undefined;
  return (
    <>
      <PathFinder model={from.model} value={choice} onChange={setChoice} />
      {error && <Notice kind="error">{error.message}</Notice>}
      {data && <PathSummary path={data} edgeType={edgeType} />}
      {isLoading ? (
        <Loading what="the path" />
      ) : (
        <Drawing key={path?.nodes.map(({ key }) => key).join()} start={from} path={path} onOpen={props.onOpen} />
      )}
    </>
  );
}
