import { decodeNumber } from '../../cypher/decode.js';
import { compileTests, type Need, needText, type Test } from '../../cypher/query/permission.js';
import type { Scope } from '../../cypher/query/scope.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { AccessError, UsageError } from '../errors.js';
import type { Operation } from '../session/operation.js';
import type { Id } from '../state/state.js';
import type { Stateful } from '../state/stateful.js';
import type { Rights } from './rights.js';

/** Something that the actor must be allowed with one object. */
export interface Demand {
  readonly model: ModelSchema;
  /** A write changes ids, so they are read at each check. */
  readonly id: () => Id | null;
  readonly need: Need;
  /** Absent where only the id is known. */
  readonly object?: Stateful;
}

/** The error for a demand that is not met. A new object's id is left out, since it is never stored. */
export function denial({ model, id, need }: Demand): AccessError {
  const known = need === 'create' ? null : id();
  const object = known === null ? `this ${model.name}` : `${model.name} ${JSON.stringify(known)}`;
  const deeds = { read: 'read, and so may not link to,', enter: 'change what is owned by' };
  const deed =
    typeof need === 'object'
      ? `write the field ${need.name} of`
      : { create: need, update: need, remove: need, ...deeds }[need];
  return new AccessError(`The actor may not ${deed} ${object}.`);
}

/** The error for a demand whose object was not found. A check finds objects by their ids. */
export function notChecked(demand: Demand): Error {
  const { name, id } = demand.model;
  if (demand.id() !== null) return denial(demand);
  return new UsageError(
    `A stored ${name} has no ${id.storedName}, so its access rules cannot be checked. Give that node one first.`,
  );
}

function grouped(demands: readonly Demand[]): Demand[][] {
  const groups = new Map<ModelSchema, Map<Need, Demand[]>>();
  for (const demand of demands) {
    const needs = groups.get(demand.model) ?? new Map<Need, Demand[]>();
    const group = needs.get(demand.need) ?? [];
    group.push(demand);
    groups.set(demand.model, needs.set(demand.need, group));
  }
  return [...groups.values()].flatMap((needs) => [...needs.values()]);
}

/** Asks the server, in one statement at most, and gives for each test whether the objects that are stored pass it. */
export async function runTests(
  operation: Operation,
  scope: Scope,
  tests: readonly Test[],
): Promise<Map<unknown, boolean>[]> {
  const results = tests.map(() => new Map<unknown, boolean>());
  if (tests.length === 0) return results;
  for (const [at, id, passes] of await operation.with({ useCache: false }).read(compileTests(scope, tests))) {
    const result = results[decodeNumber(at) as number];
    // Where a graph has no constraint, several nodes may have one id.
    result.set(decodeNumber(id), passes === true && result.get(decodeNumber(id)) !== false);
  }
  return results;
}

/**
 * Tests demands against what is stored now, in one statement at most, and throws `AccessError` for one that fails.
 * It returns those whose object is not stored. `idOf` gives the ids, where the objects do not have them yet.
 */
export type Check = (idOf?: (object: Stateful) => Id | null) => Promise<Demand[]>;

/** Throws for a demand that no stored state could meet, and gives the check of those that the rules leave open. */
export function prepareCheck(operation: Operation, rights: Rights, demands: readonly Demand[]): Check {
  const scope = { ...operation.scope(), visibility: rights };
  const tests = grouped(demands).flatMap((group) => {
    const [{ model, need }] = group;
    const node = scope.names.variable();
    const condition = needText(scope, rights, model, need, node);
    if (condition === 'false') throw denial(group[0]);
    return condition === null ? [] : [{ model, node, condition, group }];
  });
  return async (idOf) => {
    const idIn = ({ object, id }: Demand): Id | null => (idOf && object ? idOf(object) : id());
    const asked = tests.map((test) => ({ ...test, ids: [...new Set(test.group.flatMap((each) => idIn(each) ?? []))] }));
    const results = await runTests(operation, scope, asked);
    return tests.flatMap(({ group }, at) =>
      group.filter((demand) => {
        const passes = results[at].get(idIn(demand));
        if (passes === false) throw denial(demand);
        return passes === undefined;
      }),
    );
  };
}
