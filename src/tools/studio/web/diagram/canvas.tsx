import {
  Background,
  Controls,
  type Edge,
  type EdgeProps,
  Handle,
  type Node,
  type NodeProps,
  Panel,
  Position,
  ReactFlow,
  useReactFlow,
  useViewportStore,
} from '@xyflow/react';
import { type ReactNode, useEffect, useMemo } from 'react';
import { arrange, type Box, type Course, LABEL_LINE, type Line, sizeOf } from './layout.js';

/** A box and what is drawn in it, which should be a button so that the keyboard reaches it. */
export interface Card extends Box {
  readonly content: ReactNode;
}

const FIT = { padding: { x: '24px', y: '60px' }, maxZoom: 1.1 } as const;
/** The least zoom at which the text of a card can be read. */
const READABLE = 0.55;
const HANDLES = (['source', 'target'] as const).map((type) => ({ type, position: Position.Top, x: 0, y: 0 }));

function CardNode({ data }: NodeProps<Node<{ content: ReactNode }>>) {
  return (
    <>
      {data.content}
      {HANDLES.map(({ type, position }) => (
        <Handle key={type} type={type} position={position} isConnectable={false} />
      ))}
    </>
  );
}

function Stroke({ kind, path, undirected, strong }: Pick<Course, 'kind' | 'path' | 'undirected' | 'strong'>) {
  const markerStart = kind === 'owned' ? 'url(#diamond)' : undefined;
  const markerEnd = undirected ? undefined : `url(#${kind}-tip)`;
  return <path className={`line ${kind} ${strong ? 'strong' : ''}`} d={path} {...{ markerStart, markerEnd }} />;
}

function CourseEdge({ data }: EdgeProps<Edge<{ course: Course }>>) {
  const { centre, captions, title, ...stroke } = data!.course;
  const room = sizeOf({ captions });
  const [width, height] = [room.width * 0.85, room.height];
  return (
    <>
      <title>{title}</title>
      <Stroke {...stroke} />
      <rect className="line-ground" x={centre.x - width / 2} y={centre.y - height / 2} {...{ width, height }} />
      {captions.map(({ text, small }, at, { length }) => (
        <text
          key={at}
          className={small ? 'line-label small' : 'line-label'}
          x={centre.x}
          y={centre.y + (at - (length - 1) / 2) * LABEL_LINE}
        >
          {text}
        </text>
      ))}
    </>
  );
}

const TYPES = { nodeTypes: { card: CardNode }, edgeTypes: { course: CourseEdge } };
const MARKER = { markerUnits: 'userSpaceOnUse', markerWidth: 18, markerHeight: 12, refY: 6, orient: 'auto' };

function Legend() {
  return (
    <Panel position="bottom-center" className="legend">
      <svg width="0" height="0" aria-hidden>
        <marker id="diamond" {...MARKER} refX="0">
          <path className="tip owned" d="M0,6 L8,1 L16,6 L8,11 Z" />
        </marker>
        {['shared', 'owned', 'extends'].map((kind) => (
          <marker key={kind} id={`${kind}-tip`} {...MARKER} refX="10">
            <path className={`tip ${kind}`} d="M1,1.5 L10,6 L1,10.5 Z" />
          </marker>
        ))}
      </svg>
      {(['shared', 'owned'] as const).map((kind) => (
        <span key={kind}>
          <svg width="52" height="12" aria-hidden>
            <Stroke kind={kind} path="M1,6 L51,6" />
          </svg>
          <span>
            <b>{kind}</b> <small>{kind === 'shared' ? 'outlives its parents' : 'goes with its owner'}</small>
          </span>
        </span>
      ))}
    </Panel>
  );
}

/** Shows the whole drawing when it or its room changes size. If that is too small to read, it shows `focus`. */
function Refit({ width, height, focus }: { width: number; height: number; focus: string | undefined }) {
  const { fitView } = useReactFlow();
  const scale = useViewportStore((room) => Math.min(room.width / width, room.height / height));
  const roomWidth = useViewportStore((room) => room.width);
  const id = scale < READABLE ? focus : undefined;
  useEffect(() => {
    if (scale > 0 && roomWidth > 0 && width > 0)
      fitView(id === undefined ? FIT : { nodes: [{ id }], maxZoom: READABLE + 0.2 });
  }, [fitView, scale, roomWidth, width, id]);
  return null;
}

/** Cards and the lines between them, laid out automatically with `gap` between columns. It can be panned and zoomed. */
export function Canvas(props: {
  label: string;
  gap: number;
  focus: string | undefined;
  cards: readonly Card[];
  lines: readonly Line[];
}) {
  const shape = JSON.stringify([
    props.cards.map(({ id, width, height }) => ({ id, width, height })),
    props.lines,
    props.gap,
  ]);
  const { corners, courses } = useMemo(() => arrange(...(JSON.parse(shape) as [Box[], Line[], number])), [shape]);
  const nodes = props.cards.map(({ id, width, height, content }) => {
    const size = { width, height };
    return {
      id,
      type: 'card',
      position: corners.get(id)!,
      ...size,
      measured: size,
      handles: HANDLES,
      data: { content },
    };
  });
  const edges = courses.map((course, at) => {
    return {
      id: String(at),
      type: 'course',
      source: course.from,
      target: course.to,
      data: { course },
      ariaLabel: course.label,
    };
  });
  return (
    <section className="canvas" aria-label={props.label}>
      <ReactFlow
        {...TYPES}
        nodes={nodes}
        edges={edges}
        fitView
        fitViewOptions={FIT}
        minZoom={0.1}
        nodesDraggable={false}
        nodesConnectable={false}
        nodesFocusable={false}
        edgesFocusable={false}
        elementsSelectable={false}
        zoomOnDoubleClick={false}
        // These listen on the whole page, and would take Space and Backspace from its buttons.
        panActivationKeyCode={null}
        deleteKeyCode={null}
      >
        <Background gap={20} />
        <Controls showInteractive={false} fitViewOptions={FIT} />
        <Legend />
        <Refit
          width={Math.max(...nodes.map(({ position, width }) => position.x + width))}
          height={Math.max(...nodes.map(({ position, height }) => position.y + height))}
          focus={corners.has(props.focus ?? '') ? props.focus : undefined}
        />
      </ReactFlow>
    </section>
  );
}
