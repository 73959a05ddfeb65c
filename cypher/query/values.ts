import { type Clause, inline } from './clauses.js';
import { columnText, leafText } from './column.js';
import { type Origin, type Path, refuseQuery as refuse, resolvePath, shown } from './path.js';
import type { Scope } from './scope.js';
import { type Frame, furthestJoined, hop, matchOf, memberHop } from './steps.js';
import type { Rewrite } from './stored/comparing.js';
import { column, isMany } from './tree.js';
import { sortableId } from './uncommitted.js';
import { walk } from './walk.js';

/** Checks a path that must end on a value. `verb` says what is done with it, for messages. */
export function valuePath(origin: Origin, text: unknown, verb: string): Path {
  if (typeof text !== 'string') return refuse(`${verb} takes dotted paths as text.`);
  const path = resolvePath(origin, text);
  if (path.endsOnRelation) refuse(`${verb} needs a value, and ${shown(text)} is a relation. Name one of its fields.`);
  return path;
}

/** Whether a path ends in a property of the edge of this step. It then has a value for each of parallel edges. */
export const readsEdge = ({ steps, leaf }: Path, at: number): boolean =>
  leaf.kind === 'edge' && at === steps.length - 1;

/** What a path holds for one object: one value, or with `many` a list of them in the order of the members. */
export function valuesText(scope: Scope, path: Path, start: Frame, wrap?: Rewrite): { text: string; many: boolean } {
  const { steps, leaf, type } = path;
  const { frame, rest } = furthestJoined(start, steps);
  const listed = rest.slice(0, rest.findLastIndex(isMany) + 1);
  const end = column(0, rest.slice(listed.length), leaf, type);
  if (listed.length === 0) return { text: columnText(scope, end, [frame], wrap), many: false };
  const idText = (at: number, member: Frame): string => {
    const model = listed[at].relation.target;
    return sortableId(scope, model.id, leafText(scope, { kind: 'id', model }, member));
  };
  const clauses: Clause[] = [];
  const order: string[] = [];
  let member = frame;
  if (listed.some(({ range }) => range)) {
    const found = walk(scope, frame, listed);
    member = found.frame;
    clauses.push(...found.clauses);
    order.push(idText(listed.length - 1, member));
  } else {
    for (const [at, { relation }] of listed.entries()) {
      const next = (readsEdge(path, steps.length - rest.length + at) ? hop : memberHop)(scope, relation, member.node);
      member = next.frame;
      clauses.push(matchOf(next));
      const keys = [`coalesce(${member.edge}._position, -1)`, `coalesce(${idText(at, member)}, '')`];
      if (relation.list) order.push(...(relation.ordered ? keys : keys.toReversed()));
    }
  }
  const value = columnText(scope, end, [member], wrap);
  return { text: `COLLECT { ${inline(clauses)} RETURN ${value} ORDER BY ${order.join(', ')} }`, many: true };
}
