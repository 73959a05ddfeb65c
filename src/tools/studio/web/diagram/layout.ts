import { graphlib, layout } from '@dagrejs/dagre';

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** Something to place. */
export interface Box {
  readonly id: string;
  readonly width: number;
  readonly height: number;
}

/** A line from a parent to what it holds, or from a model to the one that it extends. */
export interface Line {
  readonly from: string;
  readonly to: string;
  readonly label: string;
  readonly kind: 'shared' | 'owned' | 'extends';
  /** Smaller lines under the label. */
  readonly details?: readonly string[];
  /** The tooltip. */
  readonly title?: string;
  readonly undirected?: boolean;
  /** It stands out from the others. */
  readonly strong?: boolean;
}

/** One line of text on a drawn line. */
export interface Caption {
  readonly text: string;
  readonly small: boolean;
}

type Merged = Line & { readonly captions: readonly Caption[] };

/** A line as it is drawn: its SVG path, and the centre of its captions. */
export interface Course extends Merged {
  readonly path: string;
  readonly centre: Point;
}

const LETTER = 6.6;
/** The height of a label's line. */
export const LABEL_LINE = 15;
const LOOP = 30;
/** The width in which a line turns from its label to a box. */
const TURN = 44;
const MAX_CAPTIONS = 8;

/** The room that captions take, at most. */
export const sizeOf = ({ captions }: Pick<Merged, 'captions'>) => ({
  width: Math.max(1, ...captions.map(({ text }) => text.length)) * LETTER,
  height: captions.length * LABEL_LINE,
});

/** Lines between the same two boxes are drawn as one, with all their labels. */
function merged(lines: readonly Line[]): Merged[] {
  const byEnds = new Map<string, Line[]>();
  for (const line of lines) {
    const key = JSON.stringify([line.from, line.to, line.kind]);
    byEnds.set(key, [...(byEnds.get(key) ?? []), line]);
  }
  return [...byEnds.values()].map((same) => {
    const captions = same.flatMap(({ label, details = [] }) => [
      { text: label, small: false },
      ...details.map((text) => ({ text, small: true })),
    ]);
    if (captions.length > MAX_CAPTIONS) captions.splice(MAX_CAPTIONS - 1, Infinity, { text: '…', small: true });
    return {
      ...same[0],
      label: same.map(({ label }) => label).join('\n'),
      title: same.map(({ title, label }) => title ?? label).join('\n'),
      undirected: same.every(({ undirected }) => undirected),
      strong: same.some(({ strong }) => strong),
      captions,
    };
  });
}

/** A curve that starts and ends at the outer points, and bends towards the others. */
function curve(points: readonly Point[]): string {
  const bends = points.slice(1, -1).map(({ x, y }, at) => {
    const next = points[at + 2];
    return at === points.length - 3
      ? `Q${x},${y} ${next.x},${next.y}`
      : `Q${x},${y} ${(x + next.x) / 2},${(y + next.y) / 2}`;
  });
  return `M${points[0].x},${points[0].y} ${bends.join(' ') || `L${points[1].x},${points[1].y}`}`;
}

/** Places boxes from left to right along their lines, and finds each line a way round the boxes. */
export function arrange(
  boxes: readonly Box[],
  given: readonly Line[],
  gap: number,
): { corners: Map<string, Point>; courses: Course[] } {
  // Numbers stand in for ids, since the library keeps its nodes in a plain object.
  const names = new Map(boxes.map(({ id }, at) => [id, `n${at}`]));
  const lines = merged(given.filter(({ from, to }) => names.has(from) && names.has(to)));
  const loops = new Map(lines.filter(({ from, to }) => from === to).map((line) => [line.from, line]));
  const roomAbove = (id: string): number => (loops.has(id) ? LOOP + sizeOf(loops.get(id)!).height : 0);
  const graph = new graphlib.Graph({ multigraph: true }).setGraph({
    rankdir: 'LR',
    nodesep: 26,
    ranksep: gap,
    edgesep: 16,
  });
  for (const { id, width, height } of boxes)
    graph.setNode(names.get(id)!, { width, height: height + 2 * roomAbove(id) });
  const edgeOf = ({ from, to, kind }: Line) => ({ v: names.get(from)!, w: names.get(to)!, name: kind });
  for (const line of lines) {
    if (line.from !== line.to) graph.setEdge(edgeOf(line), { ...sizeOf(line), labelpos: 'c' });
  }
  layout(graph);

  const placed = new Map(
    boxes.map((box) => {
      const { x, y } = graph.node(names.get(box.id)!);
      return [box.id, { ...box, x: x - box.width / 2, y: y - box.height / 2 }];
    }),
  );
  /** The point on the box's side that faces `towards`. */
  const dock = (id: string, towards: Point): Point => {
    const { x, y, width, height } = placed.get(id)!;
    const middle = y + height / 2;
    const reach = Math.max(0, height / 2 - 14);
    return {
      x: towards.x > x + width / 2 ? x + width : x,
      y: middle + reach * Math.tanh((towards.y - middle) / (height * 1.2)),
    };
  };
  const widest = new Map<number, number>();
  for (const line of lines.filter(({ from, to }) => from !== to)) {
    const { x } = graph.edge(edgeOf(line));
    widest.set(x, Math.max(widest.get(x) ?? 0, sizeOf(line).width));
  }
  const courses = lines.map((line): Course => {
    if (line.from === line.to) {
      const { x, y, width } = placed.get(line.from)!;
      const middle = x + width / 2;
      const path = `M${middle + 26},${y} C${middle + 30},${y - LOOP * 1.3} ${middle - 30},${y - LOOP * 1.3} ${middle - 26},${y}`;
      return { ...line, path, centre: { x: middle, y: y - LOOP - 3 - sizeOf(line).height / 2 } };
    }
    const { points, x, y } = graph.edge(edgeOf(line));
    const inner: Point[] = points.slice(1, -1);
    const [start, end] = [dock(line.from, inner[0]), dock(line.to, inner.at(-1)!)];
    // Each end leaves its box at a right angle.
    const lead = (from: Point, to: Point): Point => ({ x: from.x + Math.sign(to.x - from.x) * 26, y: from.y });
    // A line runs straight for as long as the widest label beside it, so that it turns clear of them all.
    const reach = Math.max(0, widest.get(x)! / 2 - Math.max(0, TURN - gap / 2)) * Math.sign(end.x - start.x);
    const through = inner.flatMap((point) =>
      point.x === x ? [-1, -0.6, 0.6, 1].map((part) => ({ x: x + part * reach, y: point.y })) : [point],
    );
    const path = curve([start, lead(start, inner[0]), ...through, lead(end, inner.at(-1)!), end]);
    return { ...line, path, centre: { x, y } };
  });
  return { corners: new Map([...placed].map(([id, { x, y }]) => [id, { x, y }])), courses };
}
