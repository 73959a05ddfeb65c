import { QueryError } from '../../cypher/errors.js';
import { buildCondition, buildOrder } from '../../cypher/query/build.js';
import { isPlainObject } from '../../cypher/query/operands.js';
import { shown } from '../../cypher/query/path.js';
import type { Query } from '../../cypher/query/tree.js';
import { didYouMean } from '../../decorators/names.js';
import type { Scope } from '../../decorators/options.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { countOption } from './options.js';

/** What one scope adds to a query. */
export type ScopeParts = Pick<Query, 'where' | 'order' | 'limit'>;

const OPTIONS = ['where', 'params', 'orderBy', 'limit'];

function build(model: ModelSchema, title: string, scope: Scope, args: readonly unknown[]): ScopeParts {
  const options: unknown = typeof scope === 'function' ? scope(...(args as never[])) : scope;
  try {
    if (typeof scope !== 'function' && args.length > 0) throw new QueryError('It takes no arguments.');
    if (!isPlainObject(options) || Object.keys(options).some((name) => !OPTIONS.includes(name))) {
      throw new QueryError(`A scope is an object with no other keys than ${OPTIONS.join(', ')}.`);
    }
    return {
      where: buildCondition(model, options.where, options.params),
      order: buildOrder(model, options.orderBy),
      limit: countOption('limit', options.limit),
    };
  } catch (cause) {
    if (!(cause instanceof QueryError)) throw cause;
    throw new QueryError(`In ${title} of ${model.name}: ${cause.message}`, { cause });
  }
}

/** The model's default scope, if it has one. */
export function defaultScopeOf(model: ModelSchema): ScopeParts | null {
  return model.defaultScope && build(model, 'the default scope', model.defaultScope, []);
}

/** The scopes that the `scope` option names: one entry or a list, each a name, `[name, ...args]` or `{ name, args }`. */
export function namedScopes(model: ModelSchema, option: unknown): ScopeParts[] {
  if (option === undefined) return [];
  return Array.from(Array.isArray(option) ? option : [option], (entry) => {
    const [name, ...args] = isPlainObject(entry) ? [entry.name].concat(entry.args ?? []) : [entry].flat();
    if (typeof name !== 'string') {
      throw new QueryError(`scope takes names, or [[name, ...arguments]], not ${describeValue(name)}.`);
    }
    const scope = model.scopes.get(name);
    if (scope) return build(model, `the scope ${shown(name)}`, scope, args);
    throw new QueryError(`${model.name} has no scope ${shown(name)}.${didYouMean(name, model.scopes.keys())}`);
  });
}
