import { memoised } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import type { Problem } from '../errors.js';
import { isChanged } from '../state/dirty.js';
import { isPropertyLoaded } from '../state/lazy.js';
import { membersOf } from '../state/slots.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { idProblem, propertyProblem, relationProblem } from './field-problems.js';
import { rulesOf } from './rules.js';
import { isThenable, type Outcome, runRules } from './run-rules.js';

/** A field that the actor may not read holds nothing to judge, until something is put in it. */
function isWithheld(object: Stateful, name: string): boolean {
  const { withheld, model, slots } = stateOf(object);
  if (!withheld?.has(name)) return false;
  const field = model.fields.get(name);
  if (field && field.kind !== 'property') return slots[field.position]?.value === undefined;
  return (fieldsOf(object)[name] ?? null) === null && !(field?.kind === 'property' && isChanged(object, field));
}

/** What a field's decorators judge, or nothing where the whole of it is not in memory. */
function valueToJudge(object: Stateful, name: string): [value: unknown] | null {
  const { model, slots } = stateOf(object);
  const field = model.fields.get(name);
  if ((field?.kind === 'property' && !isPropertyLoaded(object, field)) || isWithheld(object, name)) return null;
  if (!field || field.kind === 'property') return [fieldsOf(object)[name]];
  const members = membersOf(object, field);
  if (!members || (field.list && slots[field.position]?.nextPosition !== undefined)) return null;
  return [field.list ? members : (members[0] ?? null)];
}

const NO_PROBLEMS: Problem[] = [];

const judgedFields = memoised((model: ModelSchema) =>
  [...model.fields.values()].filter(({ kind }) => kind !== 'parent'),
);

const found = (outcomes: readonly Outcome[]): Problem[] => outcomes.filter((each) => each !== null) as Problem[];

/**
 * The problems of one object's own fields, with paths relative to it. A field that fails `type`, `required` or
 * `enum` is not shown to class-validator. The result is a promise only if a validator returned one. With
 * `wellTyped`, its relations are known to hold what their types allow.
 */
export function problemsOf(
  object: Stateful,
  { scenario, wellTyped }: { readonly scenario?: string; readonly wellTyped?: boolean } = {},
): Problem[] | Promise<Problem[]> {
  const { model } = stateOf(object);
  let problems = NO_PROBLEMS;
  const wrongId = idProblem(object);
  if (wrongId) problems = [wrongId];
  const fields = judgedFields(model);
  for (let at = 0; at < fields.length; at++) {
    const field = fields[at];
    if (wellTyped && field.kind !== 'property' && !field.required) continue;
    const problem = field.kind === 'property' ? propertyProblem(object, field) : relationProblem(object, field);
    if (problem && !isWithheld(object, field.name)) problems = [...problems, problem];
  }
  const rules = rulesOf(model);
  if (rules.size === 0) return problems;
  const outcomes: Outcome[] = [...problems];
  for (const [name, fieldRules] of rules) {
    const judged = problems.some(({ path }) => path.split('.')[0] === name) ? null : valueToJudge(object, name);
    if (judged) outcomes.push(...runRules(object, name, judged[0], fieldRules, scenario));
  }
  return outcomes.some(isThenable) ? Promise.all(outcomes).then(found) : found(outcomes);
}
