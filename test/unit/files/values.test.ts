import { Child, FileModel, Labels, Model, ModelError, Property, UniqueError } from 'holon-ogm';
import { expect, test } from 'vitest';
import { schemaOf } from '../../../decorators/resolve.js';
import { useFolder } from '../../support/files.js';
import { Money, money } from '../../values/models.js';

const folder = useFolder();

@Model({ file: folder.path('fares.json') })
class Fare extends FileModel {
  @Property('integer', { convert: money, unique: true }) price!: Money;
  @Property('localtime') from!: string;
}

test('a file holds the stored form of a converted value, and times as ISO text', async () => {
  folder.write('fares.json', '[{"id":1,"price":250,"from":"9:00"},{"id":2,"price":100,"from":"10:00:00.5"}]');
  const [early, late] = await Fare.findAll({ where: { price: { gte: new Money(100) } }, orderBy: { from: 'asc' } });
  expect([early.price.cents, early.from, late.from]).toEqual([250, '09:00:00', '10:00:00.5']);
  await Object.assign(late, { price: new Money(120), from: '11:30' }).push();
  expect(folder.read('fares.json')).toBe('[{"id":1,"price":250,"from":"9:00"},{"id":2,"price":120,"from":"11:30:00"}]');
  await expect(Object.assign(late, { price: new Money(250) }).push()).rejects.toThrow(UniqueError);
});

function declare(decorator: PropertyDecorator, options?: object): void {
  @Model({ ...options })
  class Declared extends FileModel {
    @decorator a!: never;
    @Property('string') b!: string;
  }
  schemaOf(Declared);
}

test.each<[string, PropertyDecorator, object?]>([
  ['key', Property('string', { key: true })],
  ['lazy', Property('string', { lazy: true })],
  ['@Labels', Labels()],
  ['id: false', Property('string'), { id: false }],
  ['a composite key', Property('string'), { unique: [['a', 'b']] }],
  ['ordered', Child(() => [Fare], { ordered: false })],
  ['unique', Child(() => [Fare], { unique: true })],
  ['exclusive', Child(() => [Fare], { exclusive: true })],
  ['onRemove', Child(() => [Fare], { onRemove: 'restrict' })],
] as never)('%s is refused on a FileModel', (_, decorator, options) => {
  expect(() => declare(decorator, options)).toThrow(ModelError);
  expect(() => declare(Child(() => [Fare]) as never)).not.toThrow();
});
