import { QueryError } from '../../cypher/errors.js';
import { buildCondition } from '../../cypher/query/build.js';
import { isPlainObject } from '../../cypher/query/operands.js';
import type { Permissions } from '../../cypher/query/permission.js';
import type { Verdict, Visibility } from '../../cypher/query/scope.js';
import type { Condition } from '../../cypher/query/tree.js';
import { HolonError, ModelError } from '../../decorators/errors.js';
import type { AccessRule, Action } from '../../decorators/options.js';
import type { FieldSchema, ModelSchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';

/** What the rules say for one actor. Each rule is asked when it is first needed, and at most once. */
export class Rights implements Visibility, Permissions {
  readonly #verdicts = new Map<ModelSchema, Map<AccessRule, Verdict>>();

  /** The read rule of the field `lifted` is not applied. */
  constructor(
    private readonly actor: unknown,
    private readonly lifted?: FieldSchema,
  ) {}

  /** The filters that the rules have given so far. */
  get conditions(): Condition[] {
    return [...this.#verdicts.values()].flatMap((known) =>
      [...known.values()].filter((each) => typeof each === 'object'),
    );
  }

  action(model: ModelSchema, action: Action): Verdict {
    const { access, superclass } = model;
    if (access === null || access === 'public') return true;
    // Inherited rules give the very same verdict, which tells the compiler that the classes need not be told apart.
    if (superclass?.access === access) return this.action(superclass, action);
    return this.#ask(access[action] ?? false, model, `${action} rule of ${model.name}`);
  }

  object(model: ModelSchema): Verdict {
    return this.action(model, 'read');
  }

  field(field: FieldSchema): Verdict {
    const { access, model, name } = field;
    if (field === this.lifted) return true;
    return this.#ask(access?.read ?? true, model, `read rule of ${model.name}.${name}`);
  }

  write({ access, model, name }: FieldSchema): Verdict {
    return this.#ask(access?.write ?? true, model, `write rule of ${model.name}.${name}`);
  }

  #ask(rule: AccessRule, model: ModelSchema, title: string): Verdict {
    if (typeof rule === 'boolean') return rule;
    const known = this.#verdicts.get(model) ?? new Map<AccessRule, Verdict>();
    this.#verdicts.set(model, known);
    if (!known.has(rule)) known.set(rule, verdictOf(rule, this.actor, model, title));
    return known.get(rule)!;
  }
}

/** A rule that fails is the model's fault and not the query's, and allows nothing. */
function verdictOf(rule: Exclude<AccessRule, boolean>, actor: unknown, model: ModelSchema, title: string): Verdict {
  try {
    const answer: unknown = rule(actor as never);
    // `actor?.admin` and `actor && filter` are natural ways to say no.
    if (!answer || answer === true) return answer === true;
    if (typeof answer !== 'string' && !isPlainObject(answer)) {
      if (answer instanceof Promise) answer.catch(() => {});
      throw new QueryError(`It must return true, false or a filter at once, not ${describeValue(answer)}.`);
    }
    return buildCondition(model, answer, typeof actor === 'object' && actor !== null ? { ...actor } : {}) ?? true;
  } catch (cause) {
    if (cause instanceof HolonError && !(cause instanceof QueryError)) throw cause;
    const absent = actor === undefined || actor === null ? ' with no actor (set one with db.as)' : '';
    throw new ModelError(`The ${title} failed${absent}: ${cause instanceof Error ? cause.message : cause}`, { cause });
  }
}
