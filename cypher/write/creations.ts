import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { Choices } from '../choices.js';
import { integer } from '../encode.js';
import { arrow, labelsOf, quote } from '../statement.js';
import { firstColumn, type Layout, nest } from './nesting.js';
import type { NewEdge, WritePlan } from './plan.js';
import { fieldOf, grouped, labelOf, type Sections } from './sections.js';

function nodePattern(model: ModelSchema, node: string, row: string): string {
  const keys = [model.id, ...model.properties].map(({ storedName }, at) => `${quote(storedName)}: ${row}[${at}]`);
  if (model.persistent) keys.push('_version: 1', `_write: ${row}[${keys.length}]`);
  return `(${node}${labelsOf(model)} {${keys.join(', ')}})`;
}

function edgePattern(relation: RelationSchema, edge: string, position: string): string {
  const keys = relation.list ? [`_position: ${position}`] : [];
  if (relation.owned) keys.push(relation.direction === 'out' ? '_owned: true' : '_owner: true');
  return arrow(relation, edge, keys.length > 0 ? ` {${keys.join(', ')}}` : '');
}

/** Creates the edges that a row holds, and the owned nodes at their ends. */
function members({ model, held }: Layout, row: string, depth: number): string {
  const [owner, member, at, inner] = [`n${depth}`, `n${depth + 1}`, `at${depth}`, `row${depth + 1}`];
  const clauses = model.relations.map((relation) => {
    const layout = held[relation.position];
    if (!layout) return '';
    const list = `${row}[${firstColumn(model) + relation.position}]`;
    const each = relation.list ? `${at} IN range(0, coalesce(size(${list}), 0) - 1)` : `${inner} IN ${list}`;
    const item = relation.list ? `${list}[${at}]` : inner;
    const create = `CREATE (${owner})${edgePattern(relation, '', at)}`;
    const body = relation.owned
      ? `${create}${nodePattern(layout.model, member, item)}${members(layout, item, depth + 1)}`
      : `FOREACH (${member} IN [nodes[${item}]] | ${create}(${member}))`;
    return `\n${'  '.repeat(depth + 1)}FOREACH (${each} | ${body})`;
  });
  return clauses.join('');
}

const known = new Choices();

function choicesFor({ held }: Layout, start: Choices): Choices {
  let choices = start;
  for (let at = 0; at < held.length; at++) if (held[at]) choices = choicesFor(held[at]!, choices.after(at + 1));
  return choices.after(0);
}

function creation(layout: Layout): string {
  const choices = choicesFor(layout, known.after(layout.model));
  choices.compiled ??= `CREATE ${nodePattern(layout.model, 'n0', 'row')}${members(layout, 'row', 0)}`;
  return choices.compiled;
}

function edgeRow({ owner, target, position, properties }: NewEdge): unknown[] {
  const row: unknown[] = [integer(owner.index), integer(target.index)];
  if (position !== null || properties) row.push(position === null ? null : integer(position));
  if (properties) row.push(properties);
  return row;
}

/**
 * The clauses that create a plan's nodes and edges. `nodes` must hold its `stored` nodes, if there are any. New nodes
 * that further edges need join that table, so that no edge has to find them again.
 */
export function creations(plan: WritePlan, sections: Sections, stored: number): string[] {
  const { tops, edges, rowsOf } = nest(plan);
  const lines: string[] = [];
  const table = stored > 0 ? ['nodes'] : [];
  let index = stored;
  for (const [model, group] of grouped(tops, ({ model }) => model, labelOf)) {
    const { rows, layout } = rowsOf(model, group);
    const each = sections.add('create', rows);
    if (edges.length === 0) {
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
  if (edges.length > 0) lines.push(`WITH ${table.join(' + ')} AS ends`);
  for (const [relation, group] of grouped(edges, ({ relation }) => relation, fieldOf)) {
    lines.push(
      `CALL (ends) { UNWIND ${sections.add('link', group.map(edgeRow))} AS row WITH row, ends[row[0]] AS a, ends[row[1]] AS b`,
      `  CREATE (a)${edgePattern(relation, 'r', 'row[2]')}(b)${relation.edge ? ' SET r += row[3]' : ''} }`,
    );
  }
  return lines;
}
