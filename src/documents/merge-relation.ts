import { type Data, isData } from '../../decorators/types/parts/data.js';
import { edgeObjects } from '../state/edges.js';
import { membersOf } from '../state/slots.js';
import { fieldsOf, isModelObject, type Stateful, stateOf } from '../state/stateful.js';
import { askForId } from './collect-ids.js';
import { describeGiven } from './convert.js';
import { pathTo } from './errors.js';
import { asData, type ExpectedObject, identify } from './identify.js';
import type { ObjectPart, RelationPart } from './merge-fields.js';
import type { Reading } from './reading.js';
import { allowanceIn } from './scenario.js';

function givenMembers({ relation, value }: RelationPart): unknown[] {
  if (value === null || value === '') return [];
  const members = relation.list && Array.isArray(value) ? Array.from(value) : [value];
  return members.map((member) => asData(member, relation.target));
}

/** The present members, then those of the given ones that are not among them. */
function extended(present: readonly Stateful[], given: readonly Stateful[]): Stateful[] {
  const left = new Map<Stateful, number>();
  for (const member of present) left.set(member, (left.get(member) ?? 0) + 1);
  return [...present, ...given.filter((member) => left.set(member, (left.get(member) ?? 0) - 1).get(member)! < 0)];
}

function edgeParts(
  reading: Reading,
  part: RelationPart,
  members: readonly ObjectPart[],
  edges: readonly Stateful[],
): ObjectPart[] {
  return members.flatMap(({ data: { $edge = null }, path: owner, level }, at) => {
    const [path, allowance] = [pathTo(owner, '$edge'), allowanceIn(part.allowance, '$edge') ?? [[]]];
    if (isData($edge)) return [{ object: edges[at], data: $edge, path, level: level + 1, allowance, hasEdge: false }];
    if ($edge !== null) reading.refuse(path, 'The edge', `must be an object, not ${describeGiven($edge)}`);
    return [];
  });
}

/** Whether all that a child field needs is in memory. What is not is asked for. */
export function isReady(reading: Reading, part: RelationPart, isLoaded: boolean): boolean {
  const { object, relation } = part;
  if (!isLoaded) reading.known.askToLoad(object, relation);
  const answers = relation.owned ? [] : givenMembers(part).map((data) => askForId(reading, data, relation.target));
  return isLoaded && answers.every(Boolean);
}

/** Plans one child field, and returns the parts that describe its members and their edges. */
export function mergeRelation(reading: Reading, part: RelationPart): ObjectPart[] {
  const { object, relation, allowance } = part;
  const { target: model, label, list } = relation;
  const present = (membersOf(object, relation) ?? []).filter(isModelObject);
  const shared: Omit<ExpectedObject, 'path'> = {
    model,
    label,
    owned: relation.owned ? new Map(present.map((member) => [fieldsOf(member).id, member])) : undefined,
    present: !list && (relation.owned || model.kind === 'form') ? present[0] : undefined,
  };
  const [level, hasEdge] = [part.level + (list ? 2 : 1), relation.edge !== null];
  const members = givenMembers(part).flatMap((given, at): ObjectPart[] => {
    const path = list ? pathTo(part.path, at) : part.path;
    const member = identify(reading, given, { ...shared, path });
    const data = isModelObject(given) ? {} : (given as Data);
    return member ? [{ object: member, data, path, level, allowance, hasEdge }] : [];
  });
  const objects = members.map((member) => member.object);
  const setsEdges = hasEdge && members.some(({ data }) => (data.$edge ?? null) !== null);
  const edges = setsEdges ? edgeObjects(object, relation, objects) : null;
  if (!part.partial) reading.changes.setMembers(object, relation, objects, edges);
  else if (objects.length > 0) reading.changes.setMembers(object, relation, extended(present, objects));
  const onlyLinks = reading.policy.linksOnly && !relation.owned;
  const merged = onlyLinks ? members.filter((member) => stateOf(member.object).status === 'new') : members;
  return edges ? [...merged, ...edgeParts(reading, part, members, edges)] : merged;
}
