import { countEnds } from '../../../cypher/survey/census.js';
import { labelled, plainRows, total } from './census.js';
import { lineOf } from './hierarchy.js';
import type { Survey } from './keys.js';
import type { Relation } from './relations.js';

/** How many there are at each end of a relation. */
export interface RelationShape {
  /** A parent may have several children, and a child several parents. */
  readonly childList: boolean;
  readonly parentList: boolean;
  /** Some of its edges have a position. */
  readonly ordered: boolean;
  /** What was guessed, given the full names of the two fields. */
  notes(child: string, parent: string): string[];
}

/** A single field hides a second member, and a list hides nothing. So it takes this many edges, and nearly every node. */
const ENOUGH_EDGES = 20;
const NEARLY_ALL = 0.9;

/** Judges from the stored edges. `owned` says that each child has one parent for sure. */
export async function findShape(
  { connection, census }: Survey,
  relation: Relation,
  owned: boolean,
): Promise<RelationShape> {
  type Row = [number, number, number, number, number];
  const [[edges, placed, parents, children, pairs]] = await plainRows<Row>(connection, countEnds(relation.edges));
  const nearlyAll = (count: number, label: string): boolean =>
    count >= NEARLY_ALL * total(labelled(census.nodes, label));
  const [oneChild, oneParent] = [edges === parents && placed === 0, pairs === children];
  // Between two models, one parent with several children tells more than the number of edges does.
  const fansOut = parents < children && lineOf(relation.parent)[0] !== lineOf(relation.child)[0];
  const singleChild =
    oneChild && (relation.marked || (edges >= ENOUGH_EDGES && nearlyAll(parents, relation.edges.parent)));
  const singleParent =
    owned || (oneParent && (fansOut || edges >= ENOUGH_EDGES) && nearlyAll(children, relation.edges.child));
  const seen = edges === 1 ? '1 edge' : `${edges} edges`;
  const guess = (field: string, single: boolean): string =>
    single
      ? `${field} is taken as a single object, since no node has two (${seen}). If one may, set "list": true.`
      : `${field} is taken as a list, though no node has two: too few have one to tell (${seen}).`;
  return {
    childList: !singleChild,
    parentList: !singleParent,
    ordered: placed > 0,
    notes: (child, parent) => [
      ...(oneChild ? [guess(child, singleChild)] : []),
      ...(oneParent && !owned ? [guess(parent, singleParent)] : []),
      ...(placed > 0 && placed < edges
        ? [`${child} is taken as ordered, though only some of its edges have a position.`]
        : []),
    ],
  };
}
