import { restrictingRelations } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { integer } from '../encode.js';
import { CLOCK, endOfList } from '../operations/list-end.js';
import { arrow, labelsOf, type Names } from '../statement.js';
import { BROKEN, type Checks } from './check.js';
import { isInUse } from './in-use.js';
import { type Fault, isNewNode, type ListEnd, type NewEdge, type WritePlan } from './plan.js';
import { fieldOf, grouped, type Sections } from './sections.js';

// What a statement finds out, under its locks, about edges that the push has not loaded.

const placeOf = ({ broken }: Checks, fault: Fault): unknown => integer(broken.push(fault) - 1);

/** Whether another parent may hold the member of a new edge, and must not. */
export const mayBeTaken = ({ relation, target }: NewEdge): boolean => relation.exclusive && !isNewNode(target);

/** A list of faults for each exclusive relation. `leaving` is an expression for the edges that the statement deletes. */
function takenMembers(plan: WritePlan, checks: Checks, sections: Sections, leaving: string): string[] {
  return grouped(plan.edges.filter(mayBeTaken), ({ relation }) => relation, fieldOf).map(([relation, edges]) => {
    const rows = edges.map((edge) => [
      placeOf(checks, { kind: 'taken', edge }),
      integer(edge.target.index),
      isNewNode(edge.owner) ? null : integer(edge.owner.index),
    ]);
    const other = `(other${labelsOf(relation.model)})${arrow(relation, 'r')}(member)`;
    return `COLLECT { UNWIND ${sections.add('exclusive', rows)} AS row WITH row, nodes[row[1]] AS member MATCH ${other}
    WHERE NOT (r IN ${leaving} OR coalesce(other = nodes[row[2]], false)) RETURN [${BROKEN}, row[0]] LIMIT 1 }`;
  });
}

function membersInUse(
  { removed, removedLater }: WritePlan,
  checks: Checks,
  sections: Sections,
  names: Names,
  models: readonly ModelSchema[],
): string[] {
  const held = removed.flatMap(({ node, model }) =>
    restrictingRelations(model).map((relation) => ({ node, relation })),
  );
  return grouped(held, ({ relation }) => relation, fieldOf).map(([relation, group]) => {
    const rows = group.map(({ node }) => [placeOf(checks, { kind: 'inUse', node, relation }), integer(node.index)]);
    const [each, later] = [sections.add('restrict', rows), sections.add('later', removedLater)];
    return `COLLECT { WITH [row IN ${each} | elementId(nodes[row[1]])] + ${later} AS going UNWIND ${each} AS row WITH going, row, nodes[row[1]] AS member
    WHERE ${isInUse(names, relation, 'member', 'going', models)} RETURN [${BROKEN}, row[0]] LIMIT 1 }`;
  });
}

/** Adds the faults of `exclusive` and `onRemove: 'restrict'` to a statement's checks. */
export function checkEdgeRules(
  plan: WritePlan,
  checks: Checks,
  sections: Sections,
  names: Names,
  models: readonly ModelSchema[],
  unlinks: string | null,
): void {
  const leaving = unlinks
    ? `[each IN ${unlinks} WHERE edges[each[0]][each[1]] IS NOT NULL | edges[each[0]][each[1]]]`
    : '[]';
  const faults = [
    ...takenMembers(plan, checks, sections, leaving),
    ...membersInUse(plan, checks, sections, names, models),
  ];
  if (faults.length > 0)
    checks.lines.push(`WITH nodes, ${unlinks ? 'edges, ' : ''}faults + ${faults.join('\n  + ')} AS faults`);
}

/** Binds `shifts`, how far each list reaches past the end that the plan knows, and returns whether it has any. */
export function findListEnds({ edges }: WritePlan, { lines }: Checks, sections: Sections): boolean {
  const ends = new Set<ListEnd>();
  for (const { end } of edges) if (end) ends.add(end);
  const groups = grouped([...ends], ({ relation }) => relation, fieldOf);
  let count = 0;
  for (const [at, [relation, group]] of groups.entries()) {
    for (const end of group) end.index = count++;
    const rows = sections.add(
      'end',
      group.map(({ owner, position }) => [integer(owner.index), integer(position)]),
    );
    lines.push(
      `CALL (nodes) { UNWIND ${rows} AS row WITH row, nodes[row[0]] AS n, ${CLOCK}`,
      `  WITH row, ${endOfList(relation)} AS start`,
      `  RETURN collect(CASE WHEN start > row[1] THEN start - row[1] ELSE 0 END) AS shifts${at} }`,
    );
  }
  if (count > 0) lines.push(`WITH *, ${groups.map((_, at) => `shifts${at}`).join(' + ')} AS shifts`);
  return count > 0;
}
