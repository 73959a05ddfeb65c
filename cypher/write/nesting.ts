import type { ModelSchema } from '../../decorators/schema.js';
import { integer } from '../encode.js';
import { isNewNode as isNew, type NewEdge, type NewNode, type WritePlan } from './plan.js';

/** Which relations the rows of some new nodes hold. */
export interface Layout {
  readonly model: ModelSchema;
  /** By the relation's position: the layout of its members. Those of a shared relation are indexes of stored nodes. */
  readonly held: (Layout | undefined)[];
  /** How many nodes or links there are of it. */
  uses: number;
}

/** The new nodes and edges of a plan, with as many as can be inside the rows of their new owners. */
export interface Nesting {
  /** The nodes that are in no other's row. */
  readonly tops: readonly NewNode[];
  /** The edges that are in no row. */
  readonly edges: readonly NewEdge[];
  /** The rows of some of `tops`. The stored nodes must have their indexes by now. */
  rowsOf(model: ModelSchema, nodes: readonly NewNode[]): { rows: unknown[][]; layout: Layout };
}

/** The edges of one relation of one owner, as a part of the plan's. */
interface Run {
  readonly from: number;
  readonly to: number;
  readonly next: Run | null;
}

/** What is known of one new node. */
interface Note {
  /** How many owners deep its row goes. One with edges outside its row cannot be in another's, so it counts as too high. */
  height: number;
  inside: boolean;
  runs: Run | null;
}

/** How many owners deep a row goes. Each level lengthens the statement. */
const MAX_HEIGHT = 3;

/** Where the relations begin in a row: after the id, the properties and, on a shared model, the write token. */
export const firstColumn = ({ properties, persistent }: ModelSchema): number =>
  properties.length + (persistent ? 2 : 1);

/** How long a row can get. */
export const rowWidth = (model: ModelSchema): number => firstColumn(model) + model.relations.length;

/** Creating a node in its owner's pattern is faster than joining the two afterwards, and sends less. */
export function nest({ created, edges: all, restored }: WritePlan): Nesting {
  for (let at = 0; at < created.length; at++) created[at].index = at;
  const notes = created.map((): Note => ({ height: 0, inside: false, runs: null }));
  const edges: NewEdge[] = [];

  function fits({ relation, target, position }: NewEdge, nth: number): boolean {
    if (restored || relation.edge || relation.direction === 'both') return false;
    if (relation.ordered ? position !== nth : !relation.list && nth > 0) return false;
    if (!isNew(target)) return !relation.owned;
    // The statement returns the element id of a keyless node, and so needs it in its table.
    if (target.model.id.keyless) return false;
    const recursive = relation.target.base === relation.model.base;
    return relation.owned && !recursive && target.model === relation.target && notes[target.index].height < MAX_HEIGHT;
  }

  // An owner's edges come before those of what it owns, so going backwards knows each height in time.
  for (let to = all.length, from = to - 1; from >= 0; to = from--) {
    const { owner, relation } = all[from];
    while (from > 0 && all[from - 1].owner === owner && all[from - 1].relation === relation) from--;
    const note = isNew(owner) ? notes[owner.index] : null;
    let end = from;
    while (note && end < to && fits(all[end], end - from)) end++;
    if (!note || end < to) {
      if (note?.inside) throw new Error("A write plan must list an owner's edges before those of what it owns.");
      if (note) note.height = MAX_HEIGHT;
      for (let at = to - 1; at >= from; at--) edges.push(all[at]);
      continue;
    }
    note.runs = { from, to, next: note.runs };
    for (let at = from; relation.owned && at < to; at++) {
      const owned = notes[all[at].target.index];
      owned.inside = true;
      note.height = Math.max(note.height, owned.height + 1);
    }
  }

  const memberOf = ({ relation, target }: NewEdge, layout: Layout): unknown =>
    relation.owned ? rowOf(target as NewNode, layout) : integer(target.index);

  function rowOf({ row, index, model }: NewNode, { held }: Layout): unknown[] {
    for (let run = notes[index].runs; run; run = run.next) {
      const { relation } = all[run.from];
      const layout = held[relation.position] ?? { model: relation.target, held: [], uses: 0 };
      held[relation.position] = layout;
      layout.uses += run.to - run.from;
      const members = relation.list ? new Array(run.to - run.from) : null;
      for (let at = 0; members && at < members.length; at++) members[at] = memberOf(all[run.from + at], layout);
      row[firstColumn(model) + relation.position] = members ?? memberOf(all[run.from], layout);
    }
    return row;
  }

  return {
    tops: created.filter((_, at) => !notes[at].inside),
    edges: edges.reverse(),
    rowsOf(model, nodes) {
      const layout: Layout = { model, held: [], uses: nodes.length };
      return { rows: nodes.map((node) => rowOf(node, layout)), layout };
    },
  };
}
