import { chmodSync, lstatSync, readdirSync, renameSync, statSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import {
  Child,
  ConflictError,
  changes,
  FileModel,
  isNew,
  Model,
  NotFoundError,
  Property,
  UniqueError,
  ValidationError,
} from 'holon-ogm';
import { expect, test } from 'vitest';
import { City, COUNTRIES, Country, CURRENCIES, Currency, country, folder, Token } from './atlas.js';

const city = (name: string): City => Object.assign(new City(), { name });
const currency = (name: string): Currency => Object.assign(new Currency(), { name });

test('a push changes only the text of what changed', async () => {
  const france = await country('FR');
  france.german = 'Frankreich';
  france.population = null;
  france.cities[0].size = 22;
  france.cities.push(city('Nice'));
  france.neighbours.reverse();
  expect(changes(france)['cities.0.size']).toEqual({ old: 21, new: 22 });
  await france.push();
  expect(folder.read('countries.json')).toBe(
    COUNTRIES.replace('"fr": "France"', '"fr": "France", "de": "Frankreich"')
      .replace('68', 'null')
      .replace('21', '22')
      .replace('"size": 5 }', '"size": 5 },\n      { "name": "Nice" }')
      .replace('["DE", "CH"]', '["CH", "DE"]'),
  );
  expect(changes(france)).toEqual({});
  const { ino } = statSync(folder.path('countries.json'));
  await france.push();
  expect(statSync(folder.path('countries.json')).ino).toBe(ino);
  expect(readdirSync(folder.path())).toEqual(['countries.json', 'currencies.json']);
});

test.each([
  ['a row to a line', CURRENCIES, CURRENCIES.replace(' }\n]', ' },\n  { "id": 3, "name": "Yen" }\n]')],
  ['no spaces', '[{"id":2,"name":"A"}]', '[{"id":2,"name":"A"},{"id":3,"name":"Yen"}]'],
  [
    'tabs, CRLF and a byte-order mark',
    '\ufeff[\r\n\t{\r\n\t\t"id": 2\r\n\t}\r\n]\r\n',
    '\ufeff[\r\n\t{\r\n\t\t"id": 2\r\n\t},\r\n\t{\r\n\t\t"id": 3,\r\n\t\t"name": "Yen"\r\n\t}\r\n]\r\n',
  ],
])('a new row follows a file with %s, and removing it gives the old text back', async (_, before, after) => {
  folder.write('countries.json', '[]');
  folder.write('currencies.json', before);
  const yen = await currency('Yen').push();
  expect([yen.id, isNew(yen), folder.read('currencies.json')]).toEqual([3, false, after]);
  await yen.remove();
  expect(folder.read('currencies.json')).toBe(before);
  await expect(yen.push()).rejects.toThrow(NotFoundError);
});

test('any unknown data survives a write, at any indentation', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.jsonValue(),
      fc.string({ unit: 'grapheme' }),
      fc.constantFrom('', ' ', '    ', '\t'),
      async (extra, name, indent) => {
        const text = (value: string): string =>
          JSON.stringify([{ extra, id: 1, name: value }, { id: 2 }], null, indent);
        folder.write('currencies.json', text('old'));
        await Object.assign((await Currency.findById(1))!, { name }).push();
        expect(folder.read('currencies.json')).toBe(text(name));
      },
    ),
    { seed: 7, numRuns: 40 },
  );
});

test('every type reads back as it was written', async () => {
  @Model({ file: folder.path('values.json'), id: 'uuid' })
  class Values extends FileModel<string> {
    @Property('bigint') big!: bigint;
    @Property(['float']) floats!: number[];
    @Property('datetime') at!: Date;
    @Property('date') day!: string;
    @Property('duration') span!: string;
    @Property('point') place!: object;
    @Property('bytes') bytes!: Uint8Array;
    @Property('json') data!: unknown;
  }
  const values = {
    big: -(2n ** 63n),
    floats: [Number.NaN, -0, Number.POSITIVE_INFINITY, 1e300],
    at: new Date(1e12 + 1),
    day: '2020-02-29',
    span: 'P1DT2H',
    place: { longitude: 2.5, latitude: 48 },
    bytes: Buffer.from([0, 255]),
    data: JSON.parse('{"__proto__":[1,{"a":null}]}'),
  };
  const pushed = await Object.assign(new Values(), values).push();
  expect({ ...(await Values.findById(pushed.id)) }).toEqual({ id: pushed.id, ...values });
  expect(changes(pushed)).toEqual({});
});

test('a stale push conflicts and writes nothing, while another row can still be pushed', async () => {
  const [first, second, germany] = [await country('FR'), await country('FR'), await country('DE')];
  first.cities[1].size = 600;
  await first.push();
  second.population = 1;
  second.currency.name = 'Lost';
  await expect(second.push()).rejects.toThrow(ConflictError);
  expect(folder.read('currencies.json')).toBe(CURRENCIES);
  germany.population = 85;
  await germany.push();
  await Object.assign(await second.pull(), { population: 69 }).push();
  expect(folder.read('countries.json')).toBe(
    COUNTRIES.replace('"size": 5', '"size": 600').replace('84', '85').replace('68', '69'),
  );
});

test('parallel pushes in one process each store one row, also of the same object', async () => {
  const [twice, ...others] = ['a', 'b', 'c', 'd'].map(currency);
  await Promise.all([twice, twice, ...others].map((each) => each.push()));
  expect((await Currency.findAll()).map(({ id }) => id)).toEqual([1, 2, 3, 4, 5, 6]);
});

test('one push creates shared children in their own files, cycles included', async () => {
  const [a, b] = ['AA', 'BB'].map((id) => Object.assign(new Country(), { id }));
  a.neighbours = [b, b];
  b.neighbours = [a];
  a.currency = Object.assign(new Token(), { name: 'Coin' });
  a.port.name = 'Harbour';
  await a.push();
  expect(JSON.parse(folder.read('countries.json')).slice(3)).toEqual([
    { code: 'AA', currency: 3, neighbours: ['BB', 'BB'], port: { name: 'Harbour' } },
    { code: 'BB', neighbours: ['AA'] },
  ]);
  expect(JSON.parse(folder.read('currencies.json'))[2]).toEqual({ $type: 'Token', id: 3, name: 'Coin' });
  a.port.size = 1;
  await a.push();
  expect((await country('AA')).port).toMatchObject({ name: 'Harbour', size: 1 });
});

test('an owned child is copied into a second place, and moves in either order of pushes', async () => {
  const names = async (): Promise<unknown[]> =>
    (await Country.select(['cities.name'])).map((row) => row['cities.name']);
  const [switzerland, germany, france]: Country[] = await Country.findAll({ depth: 1 });
  switzerland.cities.push(germany.cities[0]);
  await switzerland.push();
  expect(switzerland.cities[0]).not.toBe(germany.cities[0]);
  germany.cities.push(france.cities.shift()!);
  await Country.pushAll([germany, france]);
  expect(await names()).toEqual([['Berlin'], ['Berlin', 'Paris'], ['Lyon']]);
  const [a, b]: Country[] = [
    await Country.findOneOrFail({ where: { id: 'DE' }, include: ['cities'] }),
    await Country.findOneOrFail({ where: { id: 'FR' }, include: ['cities'] }),
  ];
  for (const [from, to, order] of [
    [a, b, [a, b]],
    [b, a, [a, b]],
  ] as const) {
    to.cities.push(from.cities.pop()!);
    for (const each of order) await each.push();
  }
  a.cities[1].size = 30;
  await a.push();
  expect(JSON.parse(folder.read('countries.json'))[1].cities[1]).toEqual({ name: 'Paris', size: 30, note: 'capital' });
  expect(await names()).toEqual([['Berlin'], ['Berlin', 'Paris'], ['Lyon']]);
});

test('a push leaves alone what was not loaded', async () => {
  const france: Country = await Country.findOneOrFail({
    where: { id: 'FR' },
    include: { cities: { where: { name: 'Lyon' } } },
  });
  france.cities[0].size = 6;
  france.cities.push(city('Nice'));
  await france.push();
  france.cities.shift();
  france.neighbours = [await country('CH')];
  await france.push();
  expect(folder.read('countries.json')).toBe(
    COUNTRIES.replace('"Lyon", "size": 5', '"Nice"').replace('["DE", "CH"]', '["CH"]'),
  );
});

test('removing a shared object takes its id out of the rows that hold it, and nothing can link to it', async () => {
  const [france, franc] = [await country('FR'), await Currency.findById(2)];
  expect([await Currency.removeById(2), await Currency.removeById(2)]).toEqual([true, false]);
  expect(JSON.parse(folder.read('countries.json'))[2].currency).toBeNull();
  france.currency = franc!;
  await expect(france.push()).rejects.toThrow(NotFoundError);
  await (await country('CH')).remove();
  expect(JSON.parse(folder.read('countries.json'))).toMatchObject([{ neighbours: ['DE'] }, { neighbours: ['FR'] }]);
});

test('invalid and repeated values are refused with their path, and nothing is written', async () => {
  const france = await country('FR');
  france.cities.push(new City());
  await expect(france.push()).rejects.toMatchObject({ problems: [{ path: 'cities.2.name', rule: 'required' }] });
  await expect(new Country().push()).rejects.toThrow(ValidationError);
  await expect(Object.assign(new Country(), { id: 'FR' }).push()).rejects.toThrow(UniqueError);
  const euro = currency('Euro');
  await expect(Currency.pushAll([currency('Yen'), euro])).rejects.toMatchObject({
    problems: [{ path: '1.name', rule: 'unique' }],
  });
  expect([euro.id, folder.read('countries.json'), folder.read('currencies.json')]).toEqual([
    null,
    COUNTRIES,
    CURRENCIES,
  ]);
});

test('a document merges into its row', async () => {
  await (
    await Country.fromJson('{ "id": "CH", "population": "9", "currency": { "id": 1 }, "port": { "name": "Basel" } }')
  ).push();
  expect(JSON.parse(folder.read('countries.json'))[2]).toEqual({
    code: 'CH',
    names: { en: 'Switzerland' },
    currency: 1,
    population: 9,
    port: { name: 'Basel' },
  });
  const stranger = await Country.fromObject({ id: 'DE', cities: [{ id: 1, size: 9 }] }).catch(
    (error: unknown) => error,
  );
  expect(stranger).toBeInstanceOf(NotFoundError);
  expect(changes(await Country.fromObject((await country('FR')).toJSON()))).toEqual({});
});

test('hooks fire once for each object concerned, and a throw before the write stops it', async () => {
  const log: string[] = [];
  const events = ['Validate', 'Create', 'Update', 'Remove', 'Retrieve'].flatMap((step) => [
    `before${step}`,
    `after${step}`,
  ]);
  const behaviours = [
    Object.fromEntries(
      [...events, 'afterCommit'].map((event) => [
        event,
        (each: object) => log.push(`${each.constructor.name}.${event}`),
      ]),
    ),
  ];
  @Model({ persistent: false, behaviours })
  class Part extends FileModel {}
  @Model({ file: folder.path('wholes.json'), behaviours })
  class Whole extends FileModel {
    @Property('string') name!: string;
    @Child(() => [Part]) parts!: Part[];
    beforeUpdate(): void {
      this.name = this.name.toUpperCase();
      if (this.name === 'NO') throw new Error('refused');
    }
  }
  const of = (name: string): string[] => log.flatMap((each) => (each.startsWith(name) ? [each.split('.')[1]] : []));
  await Object.assign(new Whole(), { parts: [new Part()] }).push();
  expect(of('Part')).toEqual(['beforeValidate', 'afterValidate', 'beforeCreate', 'afterCreate', 'afterCommit']);
  log.length = 0;
  const whole = await Object.assign(await Whole.findOneOrFail(), { name: 'a', parts: [] }).push();
  expect(of('Part')).toEqual(['beforeRetrieve', 'afterRetrieve', 'beforeRemove', 'afterRemove', 'afterCommit']);
  expect(of('Whole').slice(2)).toEqual([
    'beforeValidate',
    'afterValidate',
    'beforeUpdate',
    'afterUpdate',
    'afterCommit',
  ]);
  await expect(Object.assign(whole, { name: 'no' }).push()).rejects.toThrow('refused');
  expect([whole.name, JSON.parse(folder.read('wholes.json'))]).toEqual(['no', [{ id: 1, parts: [], name: 'A' }]]);
  log.length = 0;
  await whole.remove();
  expect(of('Whole')).toEqual(['beforeRemove', 'afterRemove', 'afterCommit']);
});

test('a write keeps the mode of the file, and a symbolic link to it', async () => {
  renameSync(folder.path('currencies.json'), folder.path('real.json'));
  symlinkSync('real.json', folder.path('currencies.json'));
  chmodSync(folder.path('real.json'), 0o640);
  await currency('Yen').push();
  expect(lstatSync(folder.path('currencies.json')).isSymbolicLink()).toBe(true);
  expect([statSync(folder.path('real.json')).mode & 0o777, JSON.parse(folder.read('real.json')).length]).toEqual([
    0o640, 3,
  ]);
});

test('an object that a hook takes out again gets no after-hook', async () => {
  const created: string[] = [];
  const behaviours = [{ afterCreate: (each: object) => created.push(each.constructor.name) }];
  @Model({ persistent: false, behaviours })
  class Draft extends FileModel {}
  @Model({ file: folder.path('binders.json'), behaviours })
  class Binder extends FileModel {
    @Child(() => [Draft]) drafts!: Draft[];
    beforeCreate(): void {
      this.drafts = [];
    }
  }
  await Object.assign(new Binder(), { drafts: [new Draft()] }).push();
  expect(created).toEqual(['Binder']);
});
