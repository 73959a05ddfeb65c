import { instanceToPlain, plainToInstance } from 'class-transformer';
import { Child, connect, Entity, HolonError, Model, ModelError, Parent, Property } from 'holon-ogm';
import { expect, test } from 'vitest';

@Model()
class Target extends Entity {}

@Model()
class Shared extends Entity {}

/** A model named Bad, whose fields get these decorators. */
function declare(
  fields: Record<string, ((prototype: object, name: string) => void)[]>,
  options = {},
  base: new () => Entity = Entity,
) {
  class Bad extends base {}
  for (const [name, decorators] of Object.entries(fields))
    for (const decorate of decorators) decorate(Bad.prototype, name);
  return Model(options)(Bad);
}

class Plain {}
const text = Property('string');

test.each<[string, () => unknown, RegExp]>([
  ['a field with no type', () => declare({ x: [Property()] }), /Bad.x: the type is unknown.*@Property\('string'\)/],
  ['a misspelt type', () => declare({ x: [Property('strng' as never)] }), /Bad.x: .*Did you mean "string"/],
  [
    'a misspelt option',
    () => declare({ x: [Property('string', { uniqe: true } as never)] }),
    /Bad.x: "uniqe".*"unique"/,
  ],
  [
    'a default of the wrong type',
    () => declare({ x: [Property('integer', { default: 'a' })] }),
    /Bad.x: the default must be/,
  ],
  ['a field named like a member', () => declare({ push: [text] }), /Bad.push: the name is taken/],
  ['an id field', () => declare({ id: [text] }), /Bad.id: .*@Model\(\{ id \}\)/],
  ['a reserved stored name', () => declare({ _version: [text] }), /Bad._version: .*reserved/],
  [
    'a backslash in a stored name',
    () => declare({ x: [Property('string', { name: 'a\\u0060' })] }),
    /Bad.x: .*backslash/,
  ],
  [
    'two fields with one stored name',
    () => declare({ a: [text], b: [Property('string', { name: 'a' })] }),
    /Bad.b: .*also that of a/,
  ],
  ['two decorators on a field', () => declare({ x: [text, Child(() => Target)] }), /Bad.x: it has more than one/],
  ['a child that is no model', () => declare({ x: [Child(() => Plain)] }), /Bad.x: .*Plain, which has no @Model/],
  [
    'a child given without a function',
    () => declare({ x: [Child(Target as never)] }),
    /Bad.x: give the model as a function/,
  ],
  [
    'two children on the same edges',
    () => declare({ a: [Child(() => Target)], b: [Child(() => [Target], { type: 'A' })] }),
    /same A edges/,
  ],
  [
    'a parent with no such child',
    () => declare({ x: [Parent(() => Target, 'nope')] }),
    /Bad.x: Target has no stored @Child named "nope"/,
  ],
  [
    'a subclass of another persistence',
    () => declare({}, { persistent: false }, Shared),
    /Bad: it must be as persistent as Shared/,
  ],
  ['a reserved label', () => declare({}, { label: '_HolonCounter' }), /Bad: the label .* is reserved/],
  ['a class with no decorator', () => class Bare extends Entity {}, /Bare is not a model/],
])('connect refuses %s, naming the class and field, before it reaches for a server', async (_, model, message) => {
  const error = await connect({ models: [model() as never], uri: 'none' }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ModelError);
  expect(error).toBeInstanceOf(HolonError);
  expect(error.message).toMatch(message);
});

test('two models cannot have one label', async () => {
  await expect(connect({ models: [declare({}), declare({})], uri: 'none' })).rejects.toThrow(
    /label "Bad" is also that of Bad/,
  );
});

test('a type is read from metadata, and each new object gets its own default', async () => {
  @Model()
  class Typed extends Entity {
    @Property() when!: Date;
    @Property(['string'], { default: ['a'] }) words!: string[];
    @Property('integer', { default: 1 }) initialised: number = 2;
  }
  const [a, b] = [new Typed(), Typed.empty()];
  a.words.push('b');
  expect({ ...b }).toEqual({ id: null, when: null, words: ['a'], initialised: 2 });
  await expect(Object.assign(a, { when: 'text' }).validate()).rejects.toThrow(/when: When must be a valid Date/);
});

test('a hook that is a field, and so would never fire, is refused', () => {
  @Model()
  class Arrow extends Entity {
    beforeCreate = () => {};
  }
  expect(() => new Arrow()).toThrow(/Arrow.beforeCreate: a hook must be a method/);
});

test('class-transformer, which some frameworks use in place of toJSON, leaves out hidden properties too', () => {
  @Model()
  class Login extends Entity {
    @Property('string') name!: string;
    @Property('string', { hidden: true }) pass!: string;
  }
  const login = plainToInstance(Login, { name: 'ann', pass: 'secret' });
  expect([login.pass, instanceToPlain(login)]).toEqual(['secret', { id: null, name: 'ann' }]);
});
