import { columnText, leafText } from './column.js';
import { type Origin, type Path, refuseQuery as refuse, resolvePath, shown } from './path.js';
import type { Scope } from './scope.js';
import { type Frame, furthestJoined, memberHop, walk, whereOf } from './steps.js';
import { column, isMany } from './tree.js';

/** Checks a path that must end on a value. `verb` says what is done with it, for messages. */
export function valuePath(origin: Origin, text: unknown, verb: string): Path {
  if (typeof text !== 'string') return refuse(`${verb} takes dotted paths as text.`);
  const path = resolvePath(origin, text);
  if (path.endsOnRelation) refuse(`${verb} needs a value, and ${shown(text)} is a relation. Name one of its fields.`);
  return path;
}

/** What a path holds for one object: one value, or with `many` a list of them in the order of the members. */
export function valuesText(scope: Scope, { steps, leaf, type }: Path, start: Frame): { text: string; many: boolean } {
  const { frame, rest } = furthestJoined(start, steps);
  const listed = rest.slice(0, rest.findLastIndex(isMany) + 1);
  const read = (member: Frame): string => columnText(scope, column(0, rest.slice(listed.length), leaf, type), [member]);
  if (listed.length === 0) return { text: read(frame), many: false };
  const idText = (at: number, member: Frame): string =>
    leafText(scope, { kind: 'id', model: listed[at].relation.target }, member);
  const lines: string[] = [];
  const order: string[] = [];
  let member = frame;
  if (listed.some(({ range }) => range)) {
    const found = walk(scope, frame, listed);
    member = found.frame;
    lines.push(...found.lines);
    order.push(idText(listed.length - 1, member));
  } else {
    for (const [at, { relation }] of listed.entries()) {
      const next = memberHop(scope, relation, member.node);
      member = next.frame;
      lines.push(`MATCH ${next.pattern}${whereOf(next.conditions)}`);
      if (relation.list)
        order.push(...(relation.kind === 'child' ? [`${member.edge}._position`] : []), idText(at, member));
    }
  }
  return { text: `COLLECT { ${lines.join(' ')} RETURN ${read(member)} ORDER BY ${order.join(', ')} }`, many: true };
}
