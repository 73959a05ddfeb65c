import { Child, Entity, FileModel, Labels, Model, ModelError, Parent, Property } from 'holon-ogm';
import { expect, test } from 'vitest';

@Model()
class Shared extends Entity {}

@Model(false)
class Owned extends Entity {}

type Decorators = Record<string, (prototype: object, name: string) => void>;

/** Declares a model named Bad and makes one, which checks it. The fields are given the class. */
function declare(fields: (self: () => never) => Decorators, options = {}, base: new () => object = Entity) {
  class Bad extends base {}
  for (const [name, decorate] of Object.entries(fields(() => Declared as never))) decorate(Bad.prototype, name);
  const Declared = Model(options)(Bad);
  return new Declared();
}

const text = (options = {}) => Property('string', options);
const many = (options: object, target: typeof Shared = Shared) => Child(() => [target], options);

test.each<[string, Parameters<typeof declare>, RegExp]>([
  [
    'both on an owned model',
    [(self) => ({ x: Child(() => [self()], { direction: 'both' }) }), { persistent: false }],
    /Bad is owned. Make it persistent/,
  ],
  [
    'both between two hierarchies',
    [() => ({ x: many({ direction: 'both' }) })],
    /one hierarchy. Give Shared a @Parent/,
  ],
  [
    'both with an order',
    [(self) => ({ x: Child(() => [self()], { direction: 'both', ordered: true }) })],
    /Leave ordered out/,
  ],
  [
    'both with repeats',
    [(self) => ({ x: Child(() => [self()], { direction: 'both', unique: false }) })],
    /Leave unique out/,
  ],
  [
    'a @Parent of both',
    [(self) => ({ x: Child(() => [self()], { direction: 'both' }), y: Parent(() => [self()], 'x') })],
    /both ends see Bad.x already/,
  ],
  [
    'both beside a directed field on its edges',
    [(self) => ({ x: Child(() => [self()], { direction: 'both' }), y: Child(() => [self()], { type: 'X' }) })],
    /same X edges/,
  ],
  ['a unique single child', [() => ({ x: Child(() => Shared, { unique: true }) })], /only a list can be unique/],
  ['an exclusive owned child', [() => ({ x: many({ exclusive: true }, Owned) })], /exclusive is for shared children/],
  [
    'a restricted owned child',
    [() => ({ x: many({ onRemove: 'restrict' }, Owned) })],
    /onRemove is for shared children/,
  ],
  ['an unknown onRemove', [() => ({ x: many({ onRemove: 'cascade' }) })], /'unlink' or 'restrict'/],
  [
    'two keys',
    [() => ({ a: text({ key: true }), b: text({ key: true }) })],
    /two keys, a and b.*unique: \[\['a', 'b'\]\]/,
  ],
  ['a key and id: false', [() => ({ a: text({ key: true }) }), { id: false }], /takes no id option/],
  ['a key on a subclass', [() => ({ a: text({ key: true }) }), {}, Shared], /takes its id from Shared/],
  ['a key that is a date', [() => ({ a: Property('date', { key: true }) })], /'string' or an 'integer'/],
  ['a lazy key', [() => ({ a: text({ key: true, lazy: true }) })], /cannot be lazy/],
  ['a hidden key', [() => ({ a: text({ key: true, hidden: true }) })], /cannot be hidden/],
  ['a key in a file', [() => ({ a: text({ key: true }) }), {}, FileModel], /only a property of an Entity/],
  [
    'a misspelt part of a composite key',
    [() => ({ row: text() }), { unique: [['row', 'rov']] }],
    /"rov".*Did you mean "row"/,
  ],
  [
    'a composite key that is no list of lists',
    [() => ({ row: text() }), { unique: ['row'] }],
    /list of property names/,
  ],
  [
    'a full-text index on a number',
    [() => ({ n: Property('integer') }), { fulltext: { words: { fields: ['n'] } } }],
    /n is not a 'string'/,
  ],
  ['a model’s label among @Labels', [() => ({ x: Labels(['Shared']) })], /"Shared" is the label of a model/],
  ['two @Labels that overlap', [() => ({ x: Labels(['A']), y: Labels() })], /x holds some of the same labels/],
  ['half a converter', [() => ({ x: text({ convert: { read: String } }) })], /two functions/],
  ['a caption that is no property', [() => ({ name: text() }), { caption: 'nane' }], /Did you mean "name"/],
])('%s is refused, and the message names the fix', (_, declaration, message) => {
  expect(() => declare(...declaration)).toThrow(ModelError);
  expect(() => declare(...declaration)).toThrow(message);
});
