import { ModelError } from './errors.js';
import { didYouMean, nameProblem } from './names.js';

/** Refuses a declaration. `where` is `Class` or `Class.field`. */
export function refuse(where: string, problem: string, cause?: unknown): never {
  throw new ModelError(`${where}: ${problem}`, cause === undefined ? undefined : { cause });
}

/** Refuses a misspelt option, which would otherwise do nothing. */
export function checkOptions(where: string, options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) refuse(where, 'its options must be an object.');
  for (const key of Object.keys(options)) {
    if (!known.includes(key)) refuse(where, `"${key}" is not an option.${didYouMean(key, known)}`);
  }
}

/** Returns a name that is safe to store. */
export function checkedName(where: string, what: string, name: string): string {
  const problem = nameProblem(name);
  return problem ? refuse(where, `the ${what} ${JSON.stringify(name)} ${problem}.`) : name;
}

/** Refuses access rules that are neither booleans nor functions. */
export function checkRules(where: string, rules: object, known: readonly string[]): void {
  checkOptions(`${where} (access)`, rules, known);
  for (const [action, rule] of Object.entries(rules)) {
    if (typeof rule !== 'boolean' && typeof rule !== 'function') {
      refuse(where, `the ${action} rule must be true, false or a function of the actor.`);
    }
  }
}
