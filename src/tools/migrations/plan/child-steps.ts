import type { ChildEdges } from '../../../../cypher/migrations/targets.js';
import type { ModelSchema, RelationSchema } from '../../../../decorators/schema.js';
import type { Step } from '../../../api/migration.js';
import { changedProperties } from './property-steps.js';
import { edgesOf, type Versions } from './versions.js';

/** The `id` option of a step that orders objects of this model. */
const orderedBy = ({ id }: ModelSchema) => !id.keyless && id.storedName !== 'id' && { id: id.storedName };

/** The steps that make stored edges keep the rules that a child has gained. */
function ruleSteps(from: RelationSchema, to: RelationSchema, edge: ChildEdges): Step[] {
  const [wasUndirected, undirected] = [from.direction === 'both', edge.direction === 'both'];
  const joins = undirected && !wasUndirected;
  const steps: Step[] = [];
  if (to.unique && (!from.unique || joins)) steps.push({ kind: 'makeUnique', ...edge, extra: 'fail' });
  // Where both ends hold each other, a child with one parent is a parent with one child.
  const single = undirected ? (!to.list || to.exclusive) && (from.list || joins) : from.list && !to.list;
  if (single) steps.push({ kind: 'makeSingle', ...edge, ...(!undirected && orderedBy(to.target)), extra: 'fail' });
  if (to.exclusive && !from.exclusive && !undirected) {
    steps.push({ kind: 'makeExclusive', ...edge, ...orderedBy(to.model), extra: 'fail' });
  }
  if (from.ordered && to.list && !to.ordered) steps.push({ kind: 'dropOrder', ...edge });
  // A list that gains an order needs no positions: edges without one stand first, by id, as they did before.
  if (!from.list && to.ordered && !undirected) steps.push({ kind: 'makeList', ...edge });
  return steps;
}

/** The steps for a child that both versions have. They use the new labels. */
export function changedChild(versions: Versions, from: RelationSchema, to: RelationSchema, label: string): Step[] {
  const held = (versions.kept.get(from.target) ?? to.target).label;
  const undirected = from.direction === 'both' || to.direction === 'both';
  const edge: ChildEdges = { ...edgesOf(label, to, held), ...(undirected && { direction: 'both' }) };
  const steps = ruleSteps(from, to, edge);
  const turned = !undirected && from.direction !== to.direction ? { toDirection: to.direction } : null;
  if (from.edgeType !== to.edgeType || turned) {
    steps.push({ kind: 'renameEdge', ...edgesOf(label, from, held), to: to.edgeType, ...turned });
  }
  if (undirected && to.direction !== 'both') steps.push({ kind: 'mirrorEdges', ...edgesOf(label, to, held) });
  if (!to.edge) return steps;
  return [
    ...steps,
    ...changedProperties({ edge }, to.edge, from.edge ? versions.fields(from.edge, to.edge) : new Map()),
  ];
}
