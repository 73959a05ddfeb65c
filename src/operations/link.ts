import { checkedId } from '../../cypher/query/operands.js';
import type { RelationSchema } from '../../decorators/schema.js';
import { valueProblem } from '../../decorators/values.js';
import { NotFoundError, UsageError } from '../errors.js';
import { type Operation, type OperationOptions, operationFor } from '../session/operation.js';
import { describeObject } from '../state/aggregates.js';
import { checkCallOptions, entityObject, relationNamed } from '../state/arguments.js';
import { fits } from '../state/diff.js';
import type { Id } from '../state/state.js';
import { isModelObject, type Stateful, stateOf } from '../state/stateful.js';
import { checkParentWritable } from '../writing/parent-wishes.js';
import { assignmentOf } from './assignment.js';
import { linkInPlace, unlinkInPlace } from './link-in-place.js';
import { idOf, type Linking, type List, type Target } from './link-list.js';
import { linkLocked, unlinkLocked } from './link-locked.js';

interface LinkOptions extends OperationOptions {
  readonly edge?: unknown;
}

function listNamed(call: string, object: Stateful, field: string): RelationSchema {
  const { model, status } = stateOf(entityObject(call, object));
  const relation = relationNamed(model, field);
  if (!relation.list) throw new UsageError(`${call} needs a list, which ${model.name}.${field} is not.`);
  if (status === 'new')
    throw new UsageError(`${call} needs a stored ${model.name}. On a new one, change the list and push.`);
  return relation;
}

function checkedTargets(call: string, relation: RelationSchema, given: unknown): Target[] {
  return Array.from(Array.isArray(given) ? given : [given], (each) => {
    if (fits(each, relation)) return each;
    if (isModelObject(each))
      throw new UsageError(`${call}: ${relation.name} holds ${relation.target.name}, not ${stateOf(each).model.name}.`);
    return checkedId(relation.target, each) as Id;
  });
}

/** Each object once, in its first place, and as an instance if one was given. */
function distinct(targets: readonly Target[]): Target[] {
  const found = new Map<unknown, Target>();
  for (const each of targets) {
    const key = idOf(each) ?? each;
    if (typeof found.get(key) !== 'object') found.set(key, each);
  }
  return [...found.values()];
}

function linkingOf(call: string, object: Stateful, field: string, given: unknown, options?: LinkOptions): Linking {
  checkCallOptions(call, options, ['edge']);
  const named = listNamed(call, object, field);
  // Reading its own node again would give a second instance, which this very call makes stale.
  const isItself = (each: Target): boolean => each === stateOf(object).id && !named.owned && fits(object, named);
  const all = checkedTargets(call, named, given).map((each) => (isItself(each) ? object : each));
  const targets = named.unique ? distinct(all) : all;
  const relation = named.inverse ?? named;
  if (options?.edge !== undefined && !relation.edge) throw new UsageError(`${call}: ${named.name} has no edge option.`);
  const edge = relation.edge ? assignmentOf(relation.edge, 'edge', options?.edge ?? {}) : [];
  const [parents, members] = named.inverse ? [targets, [object]] : [[object], targets];
  return { named: { object, relation: named }, relation, parents, members, edge };
}

function run(
  call: string,
  { object, relation }: List,
  options: OperationOptions | undefined,
  work: (operation: Operation) => Promise<void>,
): Promise<void> {
  const { model, status } = stateOf(object);
  if (status !== 'stored') throw new NotFoundError(`${describeObject(object)} is not stored.`);
  const operation = operationFor(options, object);
  if (relation.inverse) checkParentWritable(operation, relation);
  return operation.named(call, model, () => work(operation));
}

/** Adds to a stored list, atomically and without loading it. */
export async function link(object: Stateful, field: string, given: unknown, options?: LinkOptions): Promise<void> {
  const linking = linkingOf('link', object, field, given, options);
  const { relation, parents, members } = linking;
  if (parents.length === 0 || members.length === 0) return;
  if (relation.owned && linking.named.relation !== relation) {
    const fix = `To move it, assign ${field} and push.`;
    throw new UsageError(`link: ${describeObject(object)} is owned, so it can have only one parent. ${fix}`);
  }
  await run('link', linking.named, options, async (operation) => {
    if (!(await linkInPlace(operation, linking))) await linkLocked(operation, linking);
  });
}

/** Takes objects out of a stored list wherever they stand in it, atomically and without loading it. */
export async function unlink(object: Stateful, field: string, given: unknown, options?: LinkOptions): Promise<void> {
  const linking = linkingOf('unlink', object, field, given, options);
  for (const [property, value] of linking.edge) {
    const problem = property.kind === 'property' && value !== null && valueProblem(property, value);
    if (problem) throw new UsageError(`unlink: the edge's ${property.name} ${problem}.`);
  }
  if ([linking.parents, linking.members].some((targets) => targets.every((each) => idOf(each) === null))) return;
  await run('unlink', linking.named, options, async (operation) => {
    if (!(await unlinkInPlace(operation, linking))) await unlinkLocked(operation, linking);
  });
}
