import { didYouMean } from '../../decorators/names.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { UsageError } from '../errors.js';
import { hasGroup } from '../validation/rules.js';

/** Lists of dotted paths, each of which must allow a field. With no list, every field is allowed. */
export type Allowance = readonly (readonly string[])[];

/** Refuses a misspelt scenario, which would let a document set every field. */
export function checkScenario(model: ModelSchema, scenario: string | undefined): void {
  const { scenarios, name } = model;
  if (scenario === undefined || scenarios.size === 0 || scenarios.has(scenario) || hasGroup(model, scenario)) return;
  throw new UsageError(`${name} has no scenario "${scenario}".${didYouMean(String(scenario), scenarios.keys())}`);
}

/** Adds a model's own list for the scenario to what its parents allow. */
export function allowanceFor(model: ModelSchema, scenario: string | undefined, inherited: Allowance): Allowance {
  const own = scenario === undefined ? undefined : model.scenarios.get(scenario);
  return own ? [...inherited, own] : inherited;
}

/** What is allowed inside a field, or `null` if the field itself is not. */
export function allowanceIn(allowance: Allowance, name: string): Allowance | null {
  if (allowance.length === 0) return allowance;
  const narrowed = allowance
    .filter((paths) => !paths.includes(name))
    .map((paths) => paths.flatMap((path) => (path.startsWith(`${name}.`) ? [path.slice(name.length + 1)] : [])));
  return narrowed.some((paths) => paths.length === 0) ? null : narrowed;
}
