import type { RelationSchema } from '../../decorators/schema.js';
import { arrow, idOf, labelsOf } from '../statement.js';
import { type Clause, whereOf } from './clauses.js';
import { type Scope, spare } from './scope.js';
import type { Leaf, Step } from './tree.js';
import { sortableId } from './uncommitted.js';
import { fieldVisible, objectVisible } from './visibility.js';

/** An object that a statement has bound. For the member of a list property, `node` holds the value. */
export interface Frame {
  readonly node: string;
  /** The edge that led here. */
  readonly edge?: string | undefined;
  /** The relations of this object that an earlier MATCH has followed. */
  readonly joined?: Map<RelationSchema, Frame>;
  /** A property that is matched in one of its stored forms at a time, and the variable that numbers the form. */
  byForm?: { readonly leaf: Leaf; readonly form: string };
}

/** One edge to follow: its pattern, and what must hold for it to lead to a member. */
export interface Hop {
  readonly pattern: string;
  readonly conditions: readonly (string | null)[];
  readonly frame: Frame;
}

/** The clause that follows a hop. */
export const matchOf = ({ pattern, conditions }: Hop): Clause => ({ text: `MATCH ${pattern}`, where: conditions });

/** Only its owner can hold a node that has no id. Without `coalesce`, the planner may scan the index of ids. */
export const identified = ({ owned, target }: RelationSchema, node: string): string | null =>
  owned || target.id.keyless ? null : `coalesce(${idOf(node, target)}) IS NOT NULL`;

function visible(scope: Scope, relation: RelationSchema, from: string, to: string): string[] {
  const conditions = [fieldVisible(scope, relation, from), objectVisible(scope, relation.target, to, relation)];
  return conditions.filter((condition) => condition !== null);
}

function anyEdge({ names }: Scope, relation: RelationSchema, from: string): Omit<Hop, 'conditions'> {
  const [node, edge] = [names.variable(), names.variable('r')];
  const pattern = `(${from})${arrow(relation, edge)}(${node}${labelsOf(relation.target)})`;
  return { pattern, frame: { node, edge, joined: new Map() } };
}

/** A value of the member of a single relation, or null. Of several edges, that to the lowest id counts. */
export function ofMember(scope: Scope, relation: RelationSchema, from: string, read: (frame: Frame) => string): string {
  const { pattern, frame } = anyEdge(scope, relation, from);
  const { node, edge } = frame;
  const where = whereOf([identified(relation, node), ...visible(scope, relation, from, node)]);
  const id = sortableId(scope, relation.target.id, idOf(node, relation.target));
  const keys = [
    relation.owned ? `coalesce(${id}, '')` : id,
    ...(relation.edge ? [`coalesce(${edge}._position, -1)`] : []),
  ];
  return `head(COLLECT { MATCH ${pattern}${where} RETURN ${read(frame)} ORDER BY ${keys.join(', ')} })`;
}

/** The edge to the member of a single relation, or null. */
export const edgeOfMember = (scope: Scope, relation: RelationSchema, from: string): string =>
  ofMember(scope, relation, from, ({ edge }) => edge!);

/** How many edges of a relation's type a node has, which Neo4j knows without following them. */
export const degreeOf = (relation: RelationSchema, from: string): string => `COUNT { (${from})${arrow(relation)}() }`;

/** What must hold for an edge to make `to` a member of a relation of `from`, as the actor sees it. */
export function holds(
  scope: Scope,
  relation: RelationSchema,
  from: string,
  to: string,
  edge: string,
): Hop['conditions'] {
  if (relation.list) return [identified(relation, to), ...visible(scope, relation, from, to)];
  const chosen = `${edge} = ${edgeOfMember(scope, relation, from)}`;
  // Counting edges is quicker than choosing among them, but would need the rules, and their planning, a second time.
  if (visible(spare(scope), relation, from, to).length > 0) return [chosen];
  return [identified(relation, to), `CASE ${degreeOf(relation, from)} WHEN 1 THEN true ELSE ${chosen} END`];
}

/** Follows a relation from a bound node, with a row for each edge of a list. */
export function hop(scope: Scope, relation: RelationSchema, from: string): Hop {
  const { pattern, frame } = anyEdge(scope, relation, from);
  return { pattern, frame, conditions: holds(scope, relation, from, frame.node, frame.edge!) };
}

/** Whether a relation holds a member once however many edges lead to it, as a list of parents does. */
export const mergesEdges = ({ list, unique, inverse }: RelationSchema): boolean =>
  list && (inverse ? inverse.list && !inverse.owned : unique);

/** True for one of the parallel edges that lead from an object to a member: the first, where they have an order. */
export function isFirstEdge(
  { names }: Scope,
  relation: RelationSchema,
  from: string,
  to: string,
  edge: string,
): string {
  const other = names.variable('r');
  const place = (each: string): string =>
    relation.ordered ? `[coalesce(${each}._position, -1), elementId(${each})]` : `elementId(${each})`;
  return `NOT EXISTS { (${from})${arrow(relation, other)}(${to}) WHERE ${place(other)} < ${place(edge)} }`;
}

/** As `hop`, with one row for each member that the field would hold. */
export function memberHop(scope: Scope, relation: RelationSchema, from: string): Hop {
  const found = hop(scope, relation, from);
  if (!mergesEdges(relation)) return found;
  const { node, edge } = found.frame;
  return { ...found, conditions: [...found.conditions, isFirstEdge(scope, relation, from, node, edge!)] };
}

/** The frame that is already bound furthest along some single steps, and the steps that remain. */
export function furthestJoined(start: Frame, steps: readonly Step[]): { frame: Frame; rest: readonly Step[] } {
  let [frame, taken] = [start, 0];
  for (; taken < steps.length && !steps[taken].range; taken++) {
    const next = frame.joined?.get(steps[taken].relation);
    if (!next) break;
    frame = next;
  }
  return { frame, rest: steps.slice(taken) };
}
