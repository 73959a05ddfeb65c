import { arrow, CYPHER_5, quote, type Statement } from '../statement.js';

/** The edges of one `@Child` field, by their stored names. */
export interface ChildEdges {
  /** The label of the model that has the field. */
  readonly parent: string;
  /** The edge type. */
  readonly type: string;
  /** The label of the model that the field holds. */
  readonly child: string;
  /** `'in'` where the edge points from the child to the parent, and `'both'` where it may point either way. */
  readonly direction?: 'out' | 'in' | 'both';
  /** Labels of subclasses of the parent to leave alone. */
  readonly except?: readonly string[];
}

/** What has a property: the nodes with a label, or the edges of a field. */
export type PropertyHolder =
  | {
      readonly label: string;
      /** Labels of subclasses to leave alone. */
      readonly except?: readonly string[];
    }
  | { readonly edge: ChildEdges };

/** Nodes or edges that a step works through. `pattern` binds each to `x`, and an edge's ends to `parent` and `child`. */
export interface Target {
  readonly pattern: string;
  readonly conditions: readonly string[];
  /** The node whose aggregate changes when `x` does. */
  readonly holder: 'x' | 'parent';
  /** For edges: `'in'` where the parent is at the end, and `'both'` where each end is one. */
  readonly direction?: ChildEdges['direction'];
}

/** Puts clauses together under the pinned language version. */
export function statement(lines: readonly string[], parameters: Statement['parameters'] = {}): Statement {
  return { text: [CYPHER_5, ...lines].join('\n'), parameters };
}

const without = (node: string, labels: readonly string[] = []): string[] =>
  labels.map((label) => `NOT ${node}:${quote(label)}`);

/** `-[x:TYPE]->`, from parent to child. */
export function childArrow({ type, direction = 'out' }: Pick<ChildEdges, 'type' | 'direction'>, variable = ''): string {
  return arrow({ edgeType: type, direction }, variable);
}

/** As `childArrow`, but always with a head, as making an edge or meeting it only once needs. */
export function headedArrow({ type, direction }: ChildEdges, variable = ''): string {
  return childArrow({ type, direction: direction === 'in' ? 'in' : 'out' }, variable);
}

/** True where the field may have these two nodes as its parent and child, or if it is undirected, either way round. */
export function areEnds({ parent, child, except, direction }: ChildEdges, a: string, b: string): string {
  const fits = (from: string, to: string): string =>
    [`${from}:${quote(parent)}`, `${to}:${quote(child)}`, ...without(from, except)].join(' AND ');
  return direction === 'both' ? `(${fits(a, b)} OR ${fits(b, a)})` : fits(a, b);
}

/** The mark that says that the parent owns the child. */
export function markOf({ direction }: Pick<ChildEdges, 'direction'>): string {
  return direction === 'in' ? '_owner' : '_owned';
}

/** The holder's nodes or edges that meet the conditions. */
export function targetOf(holder: PropertyHolder, ...conditions: string[]): Target {
  if ('label' in holder) {
    const pattern = `(x:${quote(holder.label)})`;
    return { pattern, conditions: [...without('x', holder.except), ...conditions], holder: 'x' };
  }
  const { parent, child, except, direction } = holder.edge;
  if (direction === 'both') {
    const pattern = `(parent)${headedArrow(holder.edge, 'x')}(child)`;
    const ends = areEnds(holder.edge, 'parent', 'child');
    return { pattern, conditions: [ends, ...conditions], holder: 'parent', direction };
  }
  const pattern = `(parent:${quote(parent)})${childArrow(holder.edge, 'x')}(child:${quote(child)})`;
  return { pattern, conditions: [...without('parent', except), ...conditions], holder: 'parent', direction };
}

/** The clause that binds all of a target. */
export function match({ pattern, conditions }: Target, ...first: string[]): string {
  const all = [...first, ...conditions];
  return `MATCH ${pattern}${all.length > 0 ? ` WHERE ${all.join(' AND ')}` : ''}`;
}

/** One row: how many there are, or how many come after an element id. */
export function countTarget(target: Target, after = ''): Statement {
  return statement([after ? match(target, 'elementId(x) > $after') : match(target), 'RETURN count(x)'], { after });
}

/** The next element ids in order. They serve only as a place in the work, and are never kept as identity. */
export function pageOfTarget(target: Target, after: string, size: number): Statement {
  const lines = [
    match(target, 'elementId(x) > $after'),
    'RETURN elementId(x) AS id ORDER BY id LIMIT toInteger($size)',
  ];
  return statement(lines, { after, size });
}

/** Binds those of the elements in `$ids` that still belong to the target. */
export function matchBatch(target: Target): string[] {
  // Finding the element first keeps the planner from scanning the label for each batch.
  const element = target.holder === 'x' ? '(x)' : '()-[x]->()';
  return [`MATCH ${element} WHERE elementId(x) IN $ids`, 'WITH DISTINCT x', match(target)];
}

/** A pattern from `owner` to itself and all that it owns by the marks, bound to `owned`. */
export function ownedByMarks(owner: string, owned: string): string {
  return `(${owner}) ((a)-[e]-() WHERE CASE startNode(e) WHEN a THEN e._owned ELSE e._owner END)* (${owned})`;
}

/** True where a marked edge says that something owns the node. */
export function hasOwner(node: string): string {
  return `(EXISTS { (${node})<-[{_owned: true}]-() } OR EXISTS { (${node})-[{_owner: true}]->() })`;
}
