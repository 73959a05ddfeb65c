import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { Choices } from '../choices.js';
import { integer } from '../encode.js';
import { arrow, labelsOf, quote } from '../statement.js';
import { firstColumn, type Layout, nest } from './nesting.js';
import type { NewEdge, WritePlan } from './plan.js';
import { fieldOf, grouped, labelOf, type Sections } from './sections.js';

/** The pattern of a new node, and then the clauses that give it its extra labels. */
function nodePattern(model: ModelSchema, node: string, row: string): string {
  const { id, properties } = model;
  const keys = id.keyless ? [] : [`${quote(id.storedName)}: ${row}[0]`];
  let extra = '';
  for (const { storedName, position, key, labels } of properties) {
    if (labels) extra += ` SET ${node}:$(coalesce(${row}[${position + 1}], []))`;
    else if (!key) keys.push(`${quote(storedName)}: ${row}[${position + 1}]`);
  }
  if (model.persistent) keys.push('_version: 1', `_write: ${row}[${properties.length + 1}]`);
  return `(${node}${labelsOf(model)} {${keys.join(', ')}})${extra}`;
}

/** The edge of a relation, with its marks. `position` is an expression. */
export function edgePattern(relation: RelationSchema, edge: string, position: string): string {
  const keys = relation.ordered ? [`_position: ${position}`] : [];
  if (relation.owned) keys.push(relation.direction === 'out' ? '_owned: true' : '_owner: true');
  return arrow(relation, edge, keys.length > 0 ? ` {${keys.join(', ')}}` : '');
}

/** Whether every node of a layout has this single child, which then needs no test. */
const isCertain = ({ model, held, uses }: Layout, at: number): boolean =>
  !model.relations[at].list && held[at]!.uses === uses;

/** Creates the edges that a row holds, and the owned nodes at their ends. Those are named after their `owner`. */
function members(layout: Layout, owner: string, row: string): string {
  const { model, held } = layout;
  let [certain, others] = ['', ''];
  for (const relation of model.relations) {
    const { position, list, owned } = relation;
    const inner = held[position];
    if (!inner) continue;
    const [member, column] = [`${owner}_${position}`, `${row}[${firstColumn(model) + position}]`];
    const at = `${member}_at`;
    const item = list ? `${column}[${at}]` : column;
    const create = `CREATE (${owner})${edgePattern(relation, '', at)}`;
    const body = owned
      ? `${create}${nodePattern(inner.model, member, item)}${members(inner, member, item)}`
      : `FOREACH (${member} IN [nodes[${item}]] | ${create}(${member}))`;
    const each = list ? `range(0, coalesce(size(${column}), 0) - 1)` : `CASE WHEN ${column} IS NOT NULL THEN [0] END`;
    if (isCertain(layout, position)) certain += `\n  ${body}`;
    else others += `\n  FOREACH (${at} IN ${each} | ${body})`;
  }
  return certain + others;
}

const known = new Choices();

function choicesFor(layout: Layout, start: Choices): Choices {
  const { held } = layout;
  let choices = start;
  for (let at = 0; at < held.length; at++) {
    if (held[at]) choices = choicesFor(held[at]!, choices.after(2 * at + (isCertain(layout, at) ? 1 : 2)));
  }
  return choices.after(0);
}

function creation(layout: Layout): string {
  const choices = choicesFor(layout, known.after(layout.model));
  choices.compiled ??= `CREATE ${nodePattern(layout.model, 'n0', 'row')}${members(layout, 'n0', 'row')}`;
  return choices.compiled;
}

function edgeRow({ owner, target, position, properties, ifPresent, end }: NewEdge): unknown[] {
  const row: unknown[] = [integer(owner.index), integer(target.index)];
  const hasMore = ifPresent !== undefined || end !== undefined;
  if (position !== null || properties || hasMore) row.push(position === null ? null : integer(position));
  if (properties || hasMore) row.push(properties);
  if (hasMore) row.push(ifPresent ?? null, end ? integer(end.index) : null);
  return row;
}

/** Makes the edge of a row between `a` and `b`. In a unique relation, one that is there already takes its place. */
function newEdge(relation: RelationSchema, hasProperties: boolean, moves: boolean): string {
  const position = moves ? 'row[2] + coalesce(shifts[row[5]], 0)' : 'row[2]';
  const properties = 'r += coalesce(row[3], {})';
  if (!relation.unique)
    return `CREATE (a)${edgePattern(relation, 'r', position)}(b)${hasProperties ? ` SET ${properties}` : ''}`;
  const created = [...(relation.ordered ? [`r._position = ${position}`] : []), ...(hasProperties ? [properties] : [])];
  const onCreate = created.length > 0 ? ` ON CREATE SET ${created.join(', ')}` : '';
  return `MERGE (a)${arrow(relation, 'r')}(b)${onCreate}${relation.edge ? ' ON MATCH SET r += coalesce(row[4], {})' : ''}`;
}

/**
 * The clauses that create a plan's nodes and edges. `nodes` must hold its `stored` nodes, if there are any. New nodes
 * that further edges need join that table, so that no edge has to find them again. With `bindsEnds` all do, as `ends`.
 */
export function creations(plan: WritePlan, sections: Sections, stored: number, bindsEnds = false): string[] {
  const { tops, edges, rowsOf } = nest(plan);
  const joins = bindsEnds || edges.length > 0 || plan.restored !== null;
  const lines: string[] = [];
  const table = stored > 0 ? ['nodes'] : [];
  let index = stored;
  for (const [model, group] of grouped(tops, ({ model }) => model, labelOf)) {
    const { rows, layout } = rowsOf(model, group);
    const each = sections.add('create', rows);
    if (!joins) {
      lines.push(`FOREACH (row IN ${each} | ${creation(layout)})`);
      continue;
    }
    for (const node of group) node.index = index++;
    const made = `made${table.length}`;
    lines.push(
      `CALL (${stored > 0 ? 'nodes' : ''}) { UNWIND ${each} AS row ${creation(layout)} RETURN collect(n0) AS ${made} }`,
    );
    table.push(made);
  }
  if (joins) lines.push(`WITH ${table.join(' + ')} AS ends`);
  for (const [relation, group] of grouped(edges, ({ relation }) => relation, fieldOf)) {
    const moves = group.some(({ end }) => end);
    lines.push(
      `CALL (ends${moves ? ', shifts' : ''}) { UNWIND ${sections.add('link', group.map(edgeRow))} AS row WITH row, ends[row[0]] AS a, ends[row[1]] AS b`,
      `  ${newEdge(relation, relation.edge !== null || plan.restored !== null, moves)} }`,
    );
  }
  return lines;
}
