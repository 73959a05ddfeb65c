import type { ModelSchema } from '../../decorators/schema.js';
import { integer } from '../encode.js';
import { rootModels } from '../ownership.js';
import type { Scope } from '../query/scope.js';
import { idOf, quote, type Statement } from '../statement.js';
import { rootOf } from './lock.js';

// What a statement that locks and writes at once leaves behind, so that its fate can be told if its answer is lost.

/** One sending of such a statement. */
export interface Attempt {
  readonly token: string;
  /** Microseconds on the sender's clock, and more than in any earlier attempt of the process. */
  readonly sent: number;
  /** It commits itself, with no transaction around it. */
  readonly alone: boolean;
}

/** The parameter `$rows`: some data, and the attempt. */
export const markedRows = ({ token, sent }: Attempt, rows?: object): object => ({
  ...rows,
  token,
  sent: integer(sent),
});

/** Ends a statement that has `markedRows`. */
export function markedStatement(
  { names }: Scope,
  lines: readonly string[],
  attempt: Attempt,
  rows?: object,
): Statement {
  names.parameters.rows = markedRows(attempt, rows);
  return names.statement(lines);
}

/** The item of a SET that raises a property to the attempt's time, and never lowers it. */
const raised = (property: string): string =>
  `${property} = CASE WHEN ${property} > $rows.sent THEN ${property} ELSE $rows.sent END`;

/** True unless the attempt, or a later one, has been given up on a node. Test it under the lock. */
export const notCancelled = (node: string): string => `coalesce(${node}._HolonCancelled, 0) < $rows.sent`;

/** The item of a SET after which `notCancelled` fails for the attempt. */
export const cancelled = (node: string): string => raised(`${node}._HolonCancelled`);

/** The item of a SET that moves a root's version. */
export const nextVersion = (root: string): string => `${root}._version = coalesce(${root}._version, 0) + 1`;

/** The variable that holds the root of the aggregate of `n`. */
export const rootName = ({ persistent }: ModelSchema): string => (persistent ? 'n' : 'root');

/** `n`, and its root where that is another node, for a WITH. */
export const withRoot = ({ persistent }: ModelSchema): string => (persistent ? 'n' : 'n, root');

/** The clause that marks a change to `n`. */
export function marking(model: ModelSchema): string {
  const root = rootName(model);
  return `SET ${nextVersion(root)}, ${root}._write = $rows.token, ${raised('n._HolonSent')}`;
}

/** As `marking`, unless the list `changes` is empty. */
export const markingChanges = (model: ModelSchema): string => `FOREACH (once IN changes[..1] | ${marking(model)})`;

/** A clause after which the attempt can no longer be applied to the locked `n`. */
export function cancel(model: ModelSchema): string {
  const needed = `CASE WHEN ${rootName(model)}._write STARTS WITH $rows.token THEN [] ELSE [1] END`;
  return `FOREACH (once IN ${needed} | SET ${cancelled('n')})`;
}

/** The hierarchies whose objects can be the root of an aggregate that holds an object of this model. */
export function rootKinds(model: ModelSchema, models: readonly ModelSchema[]): ModelSchema[] {
  return model.persistent ? [model.base] : [...new Set(rootModels(model, models).map(({ base }) => base))];
}

/** For an owned `n`: the conditions that the locked `root` has a model, and that `n` has not moved away from it. */
export function stillUnderRoot(scope: Scope, model: ModelSchema): string[] {
  if (model.persistent) return [];
  const labels = rootKinds(model, scope.models).map(({ label }) => quote(label));
  return [`root:${labels.join('|')}`, `root = ${rootOf(scope, model, 'n')}`];
}

/** `[_write, _version, the place of its kind in rootKinds, id]` of a root. With no root, it or the id is null. */
export function rootState({ models }: Scope, model: ModelSchema, root = rootName(model)): string {
  const state = (kind: ModelSchema, at: number): string =>
    `[${root}._write, ${root}._version, ${at}, ${idOf(root, kind)}]`;
  if (model.persistent) return state(model.base, 0);
  const cases = rootKinds(model, models).map((kind, at) => `WHEN ${root}:${quote(kind.label)} THEN ${state(kind, at)}`);
  return `CASE ${cases.join(' ')} END`;
}

/** For an inquiry: the `rootState`, and then the time of the latest attempt that was applied to `n`. */
export const inquiredState = (scope: Scope, model: ModelSchema): string =>
  `${rootState(scope, model)} + [n._HolonSent]`;
