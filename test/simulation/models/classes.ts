import { setImmediate } from 'node:timers/promises';
import { ValidateBy } from 'class-validator';
import { Child, Edge, Entity, Labels, Model, Parent, Property } from 'holon-ogm';
import { asWhere } from '../account/filter.js';
import { inMemory, Money, stored } from '../account/values.js';
import type { Field, Fields, Kind, Relation } from './kind.js';

/** A model's class or object. The simulation makes up its calls as it runs, so the compiler cannot check them. */
// biome-ignore lint/suspicious/noExplicitAny: see above
export type Real = any;

export type Actor = 'admin' | 'guest';

/** Each hook that has fired on a model with `hooks`, as `afterRemove item3`. */
export const hookLog: string[] = [];

const classes = new Map<Kind, Real>();
const adminOr = (filter: object | boolean) => (actor: Actor) => actor === 'admin' || filter;
const UNLOCKED = adminOr({ locked: false });
const RULES = { read: adminOr({ secret: false }), create: UNLOCKED, update: UNLOCKED, remove: UNLOCKED };

function named(name: string, base: Real): Real {
  return Object.defineProperty(class extends base {}, 'name', { value: name });
}

const MONEY = { read: (cents: number) => new Money(cents), write: ({ cents }: Money) => cents };

function declareField(prototype: Real, name: string, field: Field, key = false): void {
  const { type, values, index, unique, lazy, initial, writeOnly, invalid } = field;
  if (type === 'labels') {
    (Labels as Real)([...new Set(values.flatMap((each) => inMemory(each)))])(prototype, name);
    return;
  }
  const options = {
    ...(key && { key }),
    ...(lazy && { lazy }),
    ...(index && { index: type === 'point' ? type : true }),
    ...(type === 'vector' && { index: { vector: 2, similarity: 'cosine' } }),
    ...(type === 'money' && { convert: MONEY }),
    ...(unique && { unique }),
    ...(initial && { default: inMemory(initial) }),
    ...(writeOnly && { access: { read: adminOr(false) } }),
  };
  (Property as Real)(type === 'money' ? 'integer' : type === 'vector' ? ['float'] : type, options)(prototype, name);
  const validate = (value: unknown) => setImmediate(stored(value) !== invalid);
  if (invalid) ValidateBy({ name: 'allowed', async: true, validator: { validate } })(prototype, name);
}

function edgeClass(name: string, fields: Fields): Real {
  const declared = named(name, Edge);
  for (const [field, description] of Object.entries(fields)) declareField(declared.prototype, field, description);
  return (Model as Real)()(declared);
}

function declareRelation(kind: Kind, prototype: Real, relation: Relation): void {
  const { name, target, list, inverseOf, madeOnUse, owns: _, edge: fields, ...rest } = relation;
  const type = () => (list ? [classOf(target)] : classOf(target));
  const edge = fields && edgeClass(`${kind.name}_${name}`, fields);
  const options = { ...rest, ...(!list && { nullable: !madeOnUse }), ...(edge && { edge: () => edge }) };
  (inverseOf ? (Parent as Real)(type, inverseOf) : (Child as Real)(type, options))(prototype, name);
}

function declareHooks({ fields }: Kind, prototype: Real): void {
  const each = Object.entries(fields);
  for (const hook of ['afterCreate', 'afterUpdate', 'afterRemove', 'afterCommit']) {
    prototype[hook] = async function (this: Real) {
      hookLog.push(`${hook} ${this.name}`);
      const writes = hook === 'afterCreate' || hook === 'afterUpdate';
      if (writes && each.some(([name, { fatal }]) => fatal && stored(this[name]) === fatal))
        throw Object.assign(new Error('The hook refuses it.'), { code: 'HOOK' });
    };
  }
  prototype.beforeValidate = function (this: Real) {
    for (const [name, { trimmed }] of each) if (trimmed) this[name] &&= this[name].trim();
  };
  prototype.beforeUpdate = function (this: Real) {
    for (const [name, { countsUpdates }] of each) if (countsUpdates) this[name] += 1;
  };
}

function modelOptions(kind: Kind): object {
  const { owned, keepId, keyless, together, words, guarded, defaultScope, scopes = {} } = kind;
  return {
    persistent: !owned,
    ...(keepId && { keepId }),
    ...(keyless && { id: false }),
    ...(together && { unique: [together] }),
    ...(words && { fulltext: { words: { fields: words } } }),
    ...(guarded ? { access: RULES } : !owned && { access: 'public' }),
    ...(defaultScope && { defaultScope: { where: asWhere(defaultScope) } }),
    scopes: Object.fromEntries(Object.entries(scopes).map(([name, filter]) => [name, { where: asWhere(filter) }])),
  };
}

/** The mapper's class for a description, declared with the public decorators. */
export function classOf(kind: Kind): Real {
  if (classes.has(kind)) return classes.get(kind);
  const { name, base, fields, relations } = kind;
  const declared = named(name, base ? classOf(base) : Entity);
  for (const field of Object.keys(fields))
    if (!base?.fields[field]) declareField(declared.prototype, field, fields[field], field === kind.key);
  for (const relation of relations)
    if (!base?.relations.includes(relation)) declareRelation(kind, declared.prototype, relation);
  if (kind.hooks) declareHooks(kind, declared.prototype);
  classes.set(kind, (Model as Real)(base ? {} : modelOptions(kind))(declared));
  return classes.get(kind);
}
