import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { Imported, Opened, Sheet } from '../../src/tools/studio/protocol.js';
import { useDatabase } from '../support/database.js';
import { edited, model } from '../support/definitions.js';
import type { RunningStudio } from './running.js';
import { BOB_AND_EVE, runShop } from './shop.js';

const t = useDatabase([]);
let studio: RunningStudio;

beforeAll(async () => {
  studio = await runShop();
});

afterAll(() => studio?.stop());

const BOB = { model: 'User', id: 901 };
const USERS = { model: 'User', where: '', sort: null };
const save = (opened: Opened, change: Partial<Sheet>) =>
  studio.call('save', { opened, sheet: { ...opened.sheet, ...change } });
const create = (sheet: Pick<Sheet, 'model'> & Partial<Sheet>) =>
  studio.call('save', { opened: null, sheet: { id: null, values: {}, members: {}, ...sheet } });
const upload = (format: string, body: string | Uint8Array<ArrayBuffer>, write = true, createMissing = false) =>
  studio.post<Imported>(`import?model=User&format=${format}&createMissing=${createMissing}&write=${write}`, body);

describe('forms', () => {
  test('every type is stored as its own and reads back as the same text, past access rules', async () => {
    const values = {
      text: ' 007\r\n',
      big: '-9223372036854775808',
      ratio: '2',
      flag: 'false',
      at: '2020-02-29T10:00:00.123Z',
      day: '2020-02-29',
      span: 'P1DT2H',
      place: '{"longitude":10.5,"latitude":59}',
      blob: 'AP8=',
      extra: '{"a":["1",null]}',
      scores: ['3', '-1'],
    };
    await create({ model: 'Sample', id: 'a/b', values });
    expect((await studio.call('open', { model: 'Sample', id: 'a/b' })).sheet.values).toEqual(values);
    const types = await t.raw(
      "MATCH (s:Sample {code: 'a/b'}) RETURN [v IN [s.ratio, s.flag, s.day] | valueType(v)] AS types",
    );
    expect(types).toEqual([{ types: ['FLOAT NOT NULL', 'BOOLEAN NOT NULL', 'DATE NOT NULL'] }]);
  });

  test('a value that was not edited stays exact, even one that the field could not hold', async () => {
    await t.raw("CREATE (:Sample {code: 'a', at: datetime('2020-01-01T00:00:00.123456789+02:00'), flag: 'maybe'})");
    const opened = await studio.call('open', { model: 'Sample', id: 'a' });
    await save(opened, { values: { ...opened.sheet.values, text: 'new' } });
    expect(await t.raw('MATCH (s:Sample) RETURN toString(s.at) AS at, s.flag AS flag, s.text AS text')).toEqual([
      { at: '2020-01-01T00:00:00.123456789+02:00', flag: 'maybe', text: 'new' },
    ]);
  });

  test('an object of a subclass is listed under its base class, and opens and saves as its own', async () => {
    await create({ model: 'LongSample', id: 'a', values: { length: '1' } });
    const { rows } = await studio.call('page', { model: 'Sample', where: '', sort: null, page: 1, pageSize: 25 });
    expect(rows).toMatchObject([{ model: 'LongSample', id: 'a' }]);
    await save(await studio.call('open', { model: 'Sample', id: 'a' }), { values: { length: '2' } });
    expect(await t.raw('MATCH (s:Sample:LongSample) RETURN s.length AS length')).toEqual([{ length: 2 }]);
  });

  test('hidden values never leave the server, and follow their owned children through a reorder', async () => {
    await t.raw(BOB_AND_EVE);
    const opened = await studio.call('open', BOB);
    const replies = [
      opened,
      await studio.call('page', { ...USERS, page: 1, pageSize: 25 }),
      await studio.call('graph', BOB),
    ];
    expect(JSON.stringify(replies)).not.toMatch(/secret|"one"|"two"/);
    await save(opened, { members: { addresses: opened.sheet.members.addresses.toReversed() } });
    const stored = await t.raw(
      'MATCH (u)-[r:ADDRESSES]->(a) RETURN u.pass + a.zip + a.doorCode AS all ORDER BY r._position',
    );
    expect(stored).toEqual([{ all: 'secret2222two' }, { all: 'secret1111one' }]);
  });

  test('a save and an import keep the ids of owned objects, and a save clears a hidden field', async () => {
    await t.raw(BOB_AND_EVE);
    await save(await studio.call('open', BOB), { values: { age: '41', pass: null } });
    await save(await studio.call('open', { model: 'Address', id: 902 }), { values: { zip: '3333' } });
    const exported = [{ id: 901, addresses: [{ id: 902 }, { id: 901, zip: '4444' }] }];
    await studio.post('import?model=User&format=json&createMissing=false&write=true', JSON.stringify(exported));
    expect(await t.raw('MATCH (u)-->(a:Address) RETURN u.pass AS pass, a.id AS id, a.zip AS zip ORDER BY id')).toEqual([
      { pass: null, id: 901, zip: '4444' },
      { pass: null, id: 902, zip: '3333' },
    ]);
  });

  test('edge properties are edited, and a link that is made anew starts without the old ones', async () => {
    await t.raw(BOB_AND_EVE);
    const stars = async (from: number | null, values: Sheet['values']) => {
      const opened = await studio.call('open', BOB);
      const [book] = opened.sheet.members.books;
      await save(opened, { members: { books: [{ ...book, from, edge: { ...book.edge!, values } }] } });
      return t.raw('MATCH (:User {id: 901})-[r:BOOKS]->() RETURN r.stars AS stars');
    };
    expect(await stars(0, { stars: '5' })).toEqual([{ stars: 5 }]);
    expect(await stars(null, {})).toEqual([{ stars: null }]);
  });

  test('everything that is wrong is reported at once, by path, and nothing is stored', async () => {
    const address = { model: 'Address', id: null, values: { zip: '1' }, members: {} };
    const members = {
      addresses: [{ from: null, owned: address }],
      books: [{ from: null, shared: { model: 'Book', id: 5, title: 'Gone' } }],
    };
    const { problems } = await create({ model: 'User', values: { age: 'old' }, members }).catch((error) => error);
    expect(problems.map(({ path }: { path: string }) => path).sort()).toEqual([
      'addresses.0.zip',
      'age',
      'books.0',
      'name',
    ]);
    expect(await t.raw('MATCH (n:User|Address) RETURN n')).toEqual([]);
  });

  test('of two saves from one version only one is stored, and a change that keeps no version is noticed too', async () => {
    await t.raw(BOB_AND_EVE);
    const opened = await studio.call('open', BOB);
    const outcomes = await Promise.all(
      ['1', '2'].map((age) =>
        save(opened, { values: { age } }).then(
          () => age,
          ({ code }) => code,
        ),
      ),
    );
    const [{ age }] = await t.raw('MATCH (u:User {id: 901}) RETURN toString(u.age) AS age');
    expect(outcomes.sort()).toEqual([age, 'CONFLICT']);
    await expect(studio.call('remove', { ...BOB, version: opened.version })).rejects.toMatchObject({
      code: 'CONFLICT',
    });

    const again = await studio.call('open', BOB);
    await t.raw("MATCH (a:Address {zip: '1111'}) SET a.zip = '9999'");
    await expect(save(again, {})).rejects.toMatchObject({ code: 'CONFLICT' });
  });

  test('an owned object is edited on its own, as a change to its owner', async () => {
    await t.raw(BOB_AND_EVE);
    await save(await studio.call('open', { model: 'Address', id: 902 }), { values: { zip: '3333' } });
    expect(await t.raw("MATCH (u)-->(:Address {zip: '3333'}) RETURN u._version AS version")).toEqual([{ version: 2 }]);
  });

  test('the children of an object that is too large for a form are left alone', async () => {
    await t.raw(`CREATE (u:User {id: 901, name: 'bob'}) WITH u UNWIND range(1, 5001) AS n
      CREATE (u)-[:BOOKS {_position: n}]->(:Book {id: n})`);
    const opened = await studio.call('open', BOB);
    expect(opened.sheet.members).toEqual({});
    await save(opened, { values: { age: '7' } });
    expect(await t.raw('MATCH (u:User) RETURN u.age AS age, COUNT { (u)-->() } AS books')).toEqual([
      { age: 7, books: 5001 },
    ]);
    const { nodes, more, centre } = await studio.call('graph', BOB);
    expect([nodes.length, more[centre]]).toEqual([11, 4991]);
  });

  test('the picker takes % and _ literally, and finds by id', async () => {
    await t.raw("CREATE (:Book {id: 1, title: '100% Wool'}), (:Book {id: 2, title: 'Dune'})");
    const found = async (text: string) => (await studio.call('search', { model: 'Book', text })).map(({ id }) => id);
    expect([await found('%'), await found('_'), await found('2')]).toEqual([[1], [], [2]]);
  });
});

test('a delete preview counts owned nodes that no model declares, and spares a node that another parent holds', async () => {
  await t.raw(BOB_AND_EVE);
  await t.raw(`MATCH (bob:User {id: 901}), (eve:User {id: 902})
    CREATE (bob)-[:OLD {_owned: true}]->(:Relic), (bob)-[:ADDRESSES]->(:Address {id: 903, zip: '3333'})<-[:ADDRESSES]-(eve)`);
  const { goes, stays, version } = await studio.call('removal', BOB);
  const counts = (groups: typeof goes) => Object.fromEntries(groups.map(({ label, count }) => [label, count]));
  expect([counts(goes), counts(stays)]).toEqual([
    { User: 1, Address: 2, Relic: 1 },
    { Book: 1, Address: 1 },
  ]);
  await studio.call('remove', { ...BOB, version });
  expect(await t.raw('MATCH (n:Relic|Address) RETURN n.zip AS zip')).toEqual([{ zip: '3333' }]);
});

describe('files', () => {
  test.each(['json', 'xml'] as const)(
    'an export as %s imports as unchanged, and into an empty graph',
    async (format) => {
      await t.raw(BOB_AND_EVE);
      const { text } = await studio.call('export', { ...USERS, where: "this.name = 'bob'", format });
      expect(text).not.toMatch(/secret|eve/);
      expect(await upload(format, text)).toEqual({ created: 0, changed: 0, unchanged: 1, unknownKeys: [] });
      await t.raw('MATCH (n:User|Address|Book) DETACH DELETE n');
      expect(await upload(format, text, true, true)).toMatchObject({ created: 1 });
      const stored = await t.raw(
        'MATCH (u:User)-[r:BOOKS]->(b) RETURN [u.name, r.stars, b.title, COUNT { (u)-->(:Address) }] AS all',
      );
      expect(stored).toEqual([{ all: ['bob', 4, 'Dune', 2] }]);
    },
  );

  test('an edited CSV export changes only what was edited, and keeps hidden values and owned ids', async () => {
    await t.raw(BOB_AND_EVE);
    const { text } = await studio.call('export', { ...USERS, format: 'csv' });
    expect(await upload('csv', text.replace(',40,', ',41,'))).toMatchObject({ created: 0, changed: 1, unchanged: 1 });
    const stored = await t.raw(`MATCH (:Book)<-[r]-(u:User)-->(a:Address)
      RETURN [u.age, u.pass, r.stars, a.id, a.doorCode] AS all ORDER BY a.zip`);
    expect(stored).toEqual([{ all: [41, 'secret', 4, 901, 'one'] }, { all: [41, 'secret', 4, 902, 'two'] }]);
  });

  test('a file may hold one object, in UTF-16, and a check writes nothing', async () => {
    const bytes = Uint8Array.from(Buffer.from('\uFEFF<user name="zoë"/>', 'utf16le'));
    expect(await upload('xml', bytes, false)).toMatchObject({ created: 1 });
    expect(await t.raw('MATCH (u:User) RETURN u')).toEqual([]);
    await upload('xml', bytes);
    await upload('json', ' { "name": "al" }');
    expect(await t.raw('MATCH (u:User) RETURN u.name AS name ORDER BY name')).toEqual([
      { name: 'al' },
      { name: 'zoë' },
    ]);
  });

  test('a file in a legacy encoding is refused until that is named', async () => {
    const bytes = Uint8Array.from(Buffer.from('{ "name": "zoë" }', 'latin1'));
    await expect(upload('json', bytes)).rejects.toThrow(/encoding/);
    await studio.post('import?model=User&format=json&encoding=windows-1252&createMissing=false&write=true', bytes);
    expect(await t.raw('MATCH (u:User) RETURN u.name AS name')).toEqual([{ name: 'zoë' }]);
  });

  test('an import with one bad object stores none', async () => {
    await expect(upload('json', '[{ "name": "a" }, {}]', false)).rejects.toMatchObject({
      problems: [{ path: '1.name' }],
    });
    await expect(upload('json', '[{ "name": "a" }, { "name": "a" }]')).rejects.toMatchObject({ code: 'NOT_UNIQUE' });
    expect(await t.raw('MATCH (u:User) RETURN u')).toEqual([]);
  });
});

describe('applying', () => {
  async function propose(edit: Parameters<typeof edited>[1]) {
    const { definitions, revision } = await studio.call('project', {});
    return { definitions: edited(definitions!, edit), revision, forced: [], consent: [], filesOnly: false };
  }

  test('without consent, from a stale file, or under a hand-written name, nothing is written', async () => {
    await t.raw(BOB_AND_EVE);
    const before = studio.read('holon.schema.json');
    const dropping = await propose((part) => part('User').fields.splice(1, 1));
    await expect(studio.call('apply', { ...dropping, consent: ['Delete User.pass'] })).rejects.toMatchObject({
      code: 'CONSENT_NEEDED',
    });
    await expect(studio.call('apply', { ...dropping, revision: 'old' })).rejects.toMatchObject({ code: 'CONFLICT' });
    const clashing = await propose((_, copy) => copy.models.push(model('Sample')));
    await expect(studio.call('apply', clashing)).rejects.toThrow('hand-written model Sample');
    expect(studio.read('holon.schema.json')).toBe(before);
    expect(readdirSync(join(studio.folder, 'migrations'))).toEqual(['snapshot.json']);
  });

  test('a rename is a rename even where the schema file has lost its keys', async () => {
    writeFileSync(
      join(studio.folder, 'holon.schema.json'),
      studio.read('holon.schema.json').replace(/,\s*"key": "\w+"/g, ''),
    );
    const { steps } = await studio.call(
      'preview',
      await propose((part) => Object.assign(part('Book.title'), { name: 'heading' })),
    );
    expect(steps.map(({ description }) => description)).toEqual(['Rename Book.title to heading']);
  });

  test('times that state no zone ask for one, which goes into the migration', async () => {
    await t.raw("CREATE (:Book {id: 1, title: '1996-07-05 00:00:00.000'})");
    const request = await propose((part) => Object.assign(part('Book.title'), { type: 'datetime' }));
    expect((await studio.call('preview', request)).steps).toMatchObject([
      { takesZone: true, refusal: expect.stringContaining('zone'), forcedLoss: null },
    ]);
    const { steps, files } = await studio.call('preview', { ...request, zone: 'Europe/Oslo' });
    expect(steps).toMatchObject([{ takesZone: true, refusal: null, count: 1 }]);
    expect(files.filter(({ after }) => after.includes("zone: 'Europe/Oslo'"))).toHaveLength(1);
  });

  test('a unique constraint that stored data breaks is reported, and the data can still be mended', async () => {
    await t.raw("CREATE (:User {id: 901, name: 'a', age: 1}), (:User {id: 902, name: 'b', age: 1})");
    const { fault } = await studio.call(
      'apply',
      await propose((part) => Object.assign(part('User.age'), { unique: true })),
    );
    expect(fault).toMatch(/User.*age/s);
    await save(await studio.call('open', BOB), { values: { age: '2' } });
    await expect(create({ model: 'User', values: { name: 'c', age: '2' } })).rejects.toMatchObject({
      code: 'NOT_UNIQUE',
      problems: [{ path: 'age' }],
    });
  });

  test('a restriction of a generated class still holds after the Models page has checked its definitions', async () => {
    await t.raw(BOB_AND_EVE);
    const request = await propose((part) => Object.assign(part('User.books'), { onRemove: 'restrict' }));
    await studio.call('apply', request);
    await studio.call('check', request);
    const dune = { model: 'Book', id: 901 };
    const { forbids, version } = await studio.call('removal', dune);
    expect(forbids).toMatchObject([{ label: 'User', field: 'books', count: 2 }]);
    await expect(studio.call('remove', { ...dune, version })).rejects.toMatchObject({ code: 'IN_USE' });
  });

  test('a refused value is mended in the review, and a migration that is due can be abandoned or forced', async () => {
    await t.raw(
      "CREATE (:Address {id: 1, zip: '1111', doorCode: 'forty'}), (:Address {id: 2, zip: '2222', doorCode: 'x'})",
    );
    const retype = () => propose((part) => Object.assign(part('Address.doorCode'), { name: 'code', type: 'integer' }));
    const before = JSON.parse(studio.read('holon.schema.json')).models[1].fields;
    const request = await retype();
    const [, { examples, description }] = (await studio.call('preview', request)).steps;
    await studio.call('mend', { ...request, ...examples.find(({ value }) => value === 'forty')!, text: '40' });

    await studio.call('apply', { ...request, filesOnly: true });
    const [{ migration }] = (await studio.call('preview', await propose(() => {}))).steps;
    await studio.call('abandon', { migration: migration! });
    expect(JSON.parse(studio.read('holon.schema.json')).models[1].fields).toEqual(before);
    expect((await studio.call('project', {})).database.due).toBe(0);

    await studio.call('apply', { ...(await retype()), filesOnly: true });
    const rest = { ...(await propose(() => {})), forced: [description] };
    await expect(studio.call('apply', rest)).rejects.toMatchObject({ code: 'CONSENT_NEEDED' });
    expect(await studio.call('apply', { ...rest, consent: [description] })).toMatchObject({ fault: null });
    expect(await t.raw('MATCH (a:Address) RETURN a.code AS code ORDER BY a.id')).toEqual([
      { code: 40 },
      { code: null },
    ]);
    // The wipe takes its record, after which it would be due again.
    const folder = join(studio.folder, 'migrations');
    for (const name of readdirSync(folder).filter((each) => each.endsWith('.ts'))) rmSync(join(folder, name));
  });

  test('a conversion that would refuse can be forced, and data cannot be changed until it has run', async () => {
    await t.raw("CREATE (:Book {id: 1, title: '1984'}), (:Book {id: 2, title: 'Dune'})");
    const request = await propose((part) => Object.assign(part('Book.title'), { type: 'integer' }));
    await expect(studio.call('apply', request)).rejects.toMatchObject({ code: 'MIGRATION_REFUSED' });
    const [{ description, forcedLoss }] = (await studio.call('preview', request)).steps;
    expect(forcedLoss).toBe('the values that do not convert');

    await studio.call('apply', { ...request, forced: [description], filesOnly: true });
    await expect(create({ model: 'Book' })).rejects.toMatchObject({ code: 'MIGRATION_DUE' });
    const rest = await propose(() => {});
    await expect(studio.call('apply', rest)).rejects.toMatchObject({ code: 'CONSENT_NEEDED' });
    expect(await studio.call('apply', { ...rest, consent: [description] })).toMatchObject({
      migrations: 1,
      fault: null,
    });
    expect(await t.raw('MATCH (b:Book) RETURN b.title AS title ORDER BY b.id')).toEqual([
      { title: 1984 },
      { title: null },
    ]);
  });
});
