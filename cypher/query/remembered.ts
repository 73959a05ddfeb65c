import type { FieldSchema, ModelSchema } from '../../decorators/schema.js';
import { Choices } from '../choices.js';
import { Names, type Statement } from '../statement.js';
import { valueVariant } from './compare.js';
import { labelsAskedFor } from './labels.js';
import { type Derivation, PAGING, type Scope, type Verdict, type Visibility } from './scope.js';
import { comparingIn } from './stored/choose.js';
import type { Column, Condition, Query, Reach, Search, Step, Value } from './tree.js';

/** What a read rule is asked about. */
type Ruled = ModelSchema | FieldSchema;

interface Compiled {
  readonly statement: Statement;
}

/** The rule whose verdict makes the next choices, or what was compiled and how to make its parameters. */
type Entry =
  | { readonly asks: Ruled }
  | {
      readonly compiled: Compiled;
      readonly parameters: readonly { name: string; operand: number; make: Derivation['make'] }[];
    };

/** Callers may send any number of different filters, so only small ones are kept, and only so many. */
const MAX_CHOICES = 256;
const MAX_REMEMBERED = 1000;

const TOKENS = Object.fromEntries(
  `and or not null like compare some every column reach value id property edge count element distance lowerCase
  eq lt lte gt gte in contains startsWith endsWith`
    .split(/\s+/)
    .map((word, at) => [word, at]),
);

const countVariant = (count: number | null): number => (count === null ? 3 : Math.min(count, 2));

/** A query and its verdicts, taken apart into the choices that decide the text and the operands of the parameters. */
class Outline {
  readonly choices: (object | string | number)[];
  readonly operands: object[];
  #verdicts: Verdict[] | undefined;
  /** One value in two places would leave open which of them a parameter is for. */
  #ambiguous = false;

  constructor(query: Query) {
    const { model, where, order, limit, offset } = query;
    this.operands = [query];
    this.choices = [model, countVariant(limit) * 4 + countVariant(offset), order.length * 2 + (where ? 1 : 0)];
    for (const { column, descending } of order) {
      this.choices.push(descending ? 1 : 0);
      this.#source(column);
    }
    if (where) this.#condition(where);
    if (!query.search) return;
    // How far a search reads its indexes follows from the limit, and is remembered with the text.
    this.choices.push(`search ${limit}`);
    this.#search(query.search);
  }

  get fits(): boolean {
    return !this.#ambiguous && this.choices.length <= MAX_CHOICES;
  }

  /** Classes that share a verdict need not be told apart, so it counts which verdicts are the same. */
  verdict(verdict: Verdict): void {
    this.#verdicts ??= [false, true];
    const at = this.#verdicts.indexOf(verdict);
    this.choices.push(at + 1);
    if (at >= 0) return;
    this.#verdicts.push(verdict);
    this.#condition(verdict as Condition);
  }

  #condition(condition: Condition): void {
    const { choices } = this;
    if (choices.push(TOKENS[condition.kind]) > MAX_CHOICES) return;
    if ('conditions' in condition) {
      choices.push(condition.conditions.length);
      for (const part of condition.conditions) this.#condition(part);
    } else if ('left' in condition) {
      this.#source(condition.left);
      if (condition.kind === 'like') {
        choices.push(condition.ignoreCase ? 1 : 0, comparingIn(condition));
        this.#operand(condition);
      } else if (condition.kind === 'compare') {
        choices.push(TOKENS[condition.operator] * 4 + valueVariant(condition), comparingIn(condition));
        this.#source(condition.right);
      }
    } else {
      if ('over' in condition) {
        this.#source(condition.over);
        choices.push(...(labelsAskedFor(condition) ?? []));
      }
      this.#condition(condition.condition);
    }
  }

  #search(search: Search): void {
    const { choices } = this;
    choices.push(search.kind, search.minScore === null ? 0 : 1);
    this.#operand(search);
    if (search.kind === 'hybrid') {
      choices.push(search.parts.length);
      for (const part of search.parts) this.#search(part);
    } else
      choices.push(
        search.index.name,
        ...search.fields,
        Number(search.kind === 'vector' ? search.approximate : search.plain),
      );
  }

  #operand(operand: object): void {
    this.#ambiguous ||= this.operands.includes(operand);
    this.operands.push(operand);
  }

  #source(source: Column | Reach | Value): void {
    const { choices } = this;
    choices.push(TOKENS[source.kind]);
    if (source.kind === 'value') {
      this.#operand(source);
      return;
    }
    choices.push(source.level, source.steps.length);
    for (const step of source.steps) this.#step(step);
    if (source.kind === 'reach') return;
    const { leaf } = source;
    if (leaf.derived) choices.push(TOKENS[leaf.derived.kind]);
    if (leaf.derived?.kind === 'distance') this.#operand(leaf.derived.from);
    choices.push(TOKENS[leaf.kind]);
    if (leaf.kind === 'count') this.#step(leaf.step);
    else if (leaf.kind !== 'element') choices.push(leaf.kind === 'id' ? leaf.model : leaf.field);
  }

  #step({ relation, range, group }: Step): void {
    if (range) this.choices.push(range.min, range.max === Infinity ? 0 : range.max, group?.length ?? 0);
    for (const each of group ?? []) this.#step(each);
    this.choices.push(relation);
  }
}

const ask = (visibility: Visibility, ruled: Ruled): Verdict =>
  'fields' in ruled ? visibility.object(ruled) : visibility.field(ruled);

let known = new Choices<Entry>();
let count = 0;

/** Where the choices from a place on lead. */
function follow(start: Choices<Entry>, { choices }: Outline, from: number): Choices<Entry> {
  let reached = start;
  for (let at = from; at < choices.length; at++) reached = reached.after(choices[at]);
  return reached;
}

/** Compiles, and notes which rules were asked, in their order, and what each parameter was made from. */
function learn<T extends Compiled>(scope: Scope, query: Query, start: Choices<Entry>, compile: (scope: Scope) => T): T {
  const asked = new Set<Ruled>();
  const noting = (ruled: Ruled): Verdict => asked.add(ruled) && ask(scope.visibility!, ruled);
  const derivations = new Map<string, Derivation>();
  const visibility = scope.visibility && { object: noting, field: noting };
  const compiled = compile({ ...scope, names: new Names(), visibility, derivations });
  const outline = new Outline(query);
  let reached = start;
  for (const asks of asked) {
    const from = outline.choices.length;
    reached.compiled = { asks };
    outline.verdict(ask(scope.visibility!, asks));
    if (!outline.fits) return compiled;
    reached = follow(reached, outline, from);
  }
  const parameters = Array.from(derivations, ([name, { source, make }]) => {
    return { name, make, operand: source === PAGING ? 0 : outline.operands.indexOf(source) };
  });
  if (parameters.every(({ operand }) => operand >= 0)) {
    const { statement } = compiled;
    reached.compiled = {
      compiled: { ...compiled, statement: { ...statement, parameters: { ...statement.parameters } } },
      parameters,
    };
  }
  if (++count > MAX_REMEMBERED) [known, count] = [new Choices(), 0];
  return compiled;
}

/**
 * What `compile` gives for a query. It is called once for each outline of the query and of the verdicts that it asks
 * for; after that only the parameters are made anew. All else that it depends on must be in `subject` and `variant`.
 */
export function remembered<T extends Compiled>(
  scope: Scope,
  subject: object,
  variant: number,
  query: Query,
  compile: (scope: Scope) => T,
): T {
  const outline = (query.search && query.offset) || query.after || query.marksText ? null : new Outline(query);
  if (!outline?.fits) return compile(scope);
  const start = follow(
    known
      .after(subject)
      .after(scope.models)
      .after(variant * 4 + (scope.uncommitted ? 2 : 0) + (scope.visibility ? 1 : 0)),
    outline,
    0,
  );
  let reached = start;
  while (reached.compiled && 'asks' in reached.compiled) {
    const from = outline.choices.length;
    outline.verdict(ask(scope.visibility!, reached.compiled.asks));
    if (!outline.fits) return compile(scope);
    reached = follow(reached, outline, from);
  }
  if (!reached.compiled) return learn(scope, query, start, compile);
  const { compiled, parameters } = reached.compiled;
  const made: Record<string, unknown> = { ...compiled.statement.parameters };
  for (const { name, operand, make } of parameters) made[name] = make(outline.operands[operand] as never);
  return { ...compiled, statement: { ...compiled.statement, parameters: made } } as T;
}
