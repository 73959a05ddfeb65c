import { expect, test } from 'vitest';
import { resolveDefinitions } from '../../../src/tools/generator/definitions/resolve.js';
import type { ModelDefinition } from '../../../src/tools/generator/definitions/shape.js';
import { titleOf } from '../../../src/tools/studio/data/titles.js';
import { defined, model, property } from '../../support/definitions.js';

/** The title of the object 7 of a model with these text fields, each of which holds its own name. */
function titleWith(names: string, options: Partial<ModelDefinition> = {}, id: unknown = 7): string {
  const fields = names.split(' ').map((name) => {
    return property(name, { unique: name === 'email', hidden: name === 'fullName', naturalKey: name === 'code' });
  });
  const schema = resolveDefinitions(defined(model('Shop', fields, options))).get('Shop')!;
  return titleOf(schema, id, ({ name }) => name);
}

test.each([
  ['street title', 'title'],
  ['street contactName shop_name', 'shop_name'],
  ['street contactName companyName code', 'companyName'],
  ['title lastName firstName', 'firstName lastName'],
  ['street city code', 'code'],
  ['street email', 'email'],
  ['clerkID street shopID', 'shopID'],
  ['fullName street city zip', 'street, city'],
])('an object with %s is called by its %s', (names, title) => {
  expect(titleWith(names)).toBe(title);
});

test('an id that the application gives names an object before some other text does', () => {
  expect(titleWith('tagline', { id: { type: 'string' } }, 'Fog')).toBe('Fog');
  expect(titleWith('tagline', { id: { type: 'integer', generate: false } })).toBe('Shop 7');
});

test('an element id is never shown', () => {
  expect(titleWith('fullName', { id: false }, '4:abc:7')).toBe('Shop');
});

test('a caption comes before all of these', () => {
  expect(titleWith('name street city', { caption: ['city', 'street'] })).toBe('city, street');
});
