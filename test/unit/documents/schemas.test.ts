import { Ajv2020 } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import { edgeOf, FormModel, Model, Property, toJsonSchema, toXml, toXsd } from 'holon-ogm';
import { expect, test } from 'vitest';
import { validateXML } from 'xmllint-wasm';
import { User, Values } from '../../documents/models.js';
import { Film, Money, PREMIERE } from '../../values/models.js';

@Model({ label: 'Odd `label`/1' })
class Odd extends FormModel {
  @Property('float') µ = 1;
}

const values = () =>
  Values.fromObject({
    ...{ text: '\n\0', number: 'NaN', wholeNumber: 1, big: 2n ** 62n, flag: true, instant: new Date(0) },
    ...{ day: '2020-12-31', span: 'P1W-1D', place: { x: 1, y: 2 }, bytes: 'AQID', json: { a: [1] }, state: 'live' },
    ...{ tags: ['\na', ''], scores: [-Infinity], route: [{ longitude: 1, latitude: 2 }], records: [[1], 'a'] },
  });

async function user() {
  const comic = { $type: 'Comic', panels: 3, author: { name: 'a' } };
  const made = await User.fromObject({ name: 'bob', address: { zip: '1' }, favouriteBook: comic, loans: [comic, {}] });
  made.friends.push(made);
  edgeOf(made, 'loans', 0).due = '2020-12-31';
  return made;
}

function jsonErrors(model: Parameters<typeof toJsonSchema>[0], data: unknown): string[] {
  const ajv = formats.default(new Ajv2020({ allErrors: true, strictTypes: false }));
  ajv.validate(toJsonSchema(model), JSON.parse(JSON.stringify(data)));
  return (ajv.errors ?? []).map(({ instancePath, keyword }) => `${instancePath} ${keyword}`);
}

async function xmlErrors(model: Parameters<typeof toXsd>[0], ...documents: string[]): Promise<string[]> {
  const xml = documents.map((contents, at) => ({ fileName: `${at}.xml`, contents }));
  const { errors } = await validateXML({ xml, schema: toXsd(model) });
  return errors.map(({ message }) => message).filter((message) => !/validate/.test(message));
}

test('the JSON Schema accepts what toJSON writes', async () => {
  expect(jsonErrors(Values, await values())).toEqual([]);
  expect(jsonErrors(Values, Values.empty())).toEqual([]);
  expect(jsonErrors(User, await user())).toEqual([]);
  expect(jsonErrors(Odd, Odd.empty())).toEqual([]);
});

test('the JSON Schema refuses wrong values, and a new object without a required field', () => {
  expect(jsonErrors(User, { id: 1 })).toEqual([]);
  expect(jsonErrors(User, {})).toContain(' required');
  const wrong = jsonErrors(User, { id: 1, loans: [{ $type: 'Comic', panels: 'x', $edge: { due: 'soon' } }] });
  expect(wrong).toEqual(expect.arrayContaining(['/loans/0/panels type', '/loans/0/$edge/due format']));
});

test('the XSD accepts what toXml writes', async () => {
  expect(await xmlErrors(Values, toXml(await values()), toXml([Values.empty(), await values()]))).toEqual([]);
  expect(await xmlErrors(User, toXml(await user()))).toEqual([]);
  expect(await xmlErrors(Odd, toXml(Odd.empty()))).toEqual([]);
});

test('the XSD refuses wrong values', async () => {
  const xml = toXml(await user())
    .replace('2020-12-31', 'soon')
    .replace('<panels>3', '<panels>x');
  expect((await xmlErrors(User, xml)).join()).toMatch(/panels.*due/);
});

test('both schemas accept keys, labels, converted values and times, however those were spelt', async () => {
  const film = Object.assign(new Film(), { title: 'Up', budget: new Money(5), premiere: PREMIERE, starts: '20:15' });
  film.marks.push('Classic');
  expect([jsonErrors(Film, film), await xmlErrors(Film, toXml(film))]).toEqual([[], []]);
  const wrong = jsonErrors(Film, { id: 'Up', premiere: '2020-01-01T10:00', marks: ['New'] });
  expect(wrong).toEqual(['/premiere pattern', '/marks/0 enum']);
});

test('neither schema names a hidden field', () => {
  expect(toXsd(User) + JSON.stringify(toJsonSchema(User))).not.toContain('pass');
});
