import { changes, edgeOf, isNew, NotFoundError, toXml } from 'holon-ogm';
import { beforeEach, expect, test } from 'vitest';
import { schemaOf } from '../../decorators/resolve.js';
import { toCsv } from '../../src/documents/csv/write.js';
import { useDatabase } from '../support/database.js';
import { Actor, Film, GRAPH, MODELS, Note, PREMIERE } from '../values/models.js';

const t = useDatabase(MODELS);
beforeEach(async () => void (await t.raw(GRAPH)));

const matrix = () => Film.findOneOrFail({ where: { title: 'Matrix' } });
const titles = async () =>
  (await t.raw('MATCH (n:Film) RETURN n.title AS title ORDER BY title')).map((row) => row.title);

test('a document holds the key twice, stored forms and labels, and no lazy property that is not loaded', async () => {
  const film = await matrix();
  expect(film.toJSON()).toEqual({
    id: 'Matrix',
    title: 'Matrix',
    budget: 6300,
    premiere: PREMIERE,
    starts: '20:15:00',
    setting: { x: 0, y: 0 },
    extra: null,
    marks: ['Classic'],
    poster: null,
  });
  const csv = toCsv(schemaOf(Film), [film.toJSON()]);
  const read = [
    await Film.fromJson(JSON.stringify(film)),
    await Film.fromXml(toXml(film)),
    ...(await Film.listFromCsv(csv)),
  ];
  expect(read.map((each) => changes(each))).toEqual([{}, {}, {}]);
});

test('a document sets a converted value, labels, an exact time and a lazy property', async () => {
  const given = { budget: '70', marks: ['silent'], plot: null, premiere: '2020-07-01 12:00:00.000000001[Asia/Tokyo]' };
  const film = await Film.fromObject({ title: 'Matrix', ...given });
  expect(film.budget?.cents).toBe(70);
  await film.push();
  const stored = 'RETURN n.budget AS budget, n.plot AS plot, n:Classic AS classic, toString(n.premiere) AS premiere';
  expect(await t.raw(`MATCH (n:Film:Silent) ${stored}`)).toEqual([
    { budget: 70, plot: null, classic: false, premiere: '2020-07-01T12:00:00.000000001+09:00[Asia/Tokyo]' },
  ]);
});

test('a converter that throws names the path, and a value of another type is written as it is', async () => {
  await expect(Actor.fromObject({ name: 'Ann', films: [{ title: 'Up', budget: -1 }] })).rejects.toThrow(
    'films.0.budget: Budget cannot be converted: An amount is never negative.',
  );
  await t.raw("MATCH (n:Film) SET n.budget = 'unknown'");
  expect((await matrix()).toJSON().budget).toBe('unknown');
});

test('a key alone means the stored object or one new one, and beside another id it renames', async () => {
  const ann = await Actor.fromObject({ name: 'Ann', films: [{ title: 'Matrix' }, { title: 'Up' }, { Title: 'Up' }] });
  expect([ann.films.map(isNew), ann.films[1] === ann.films[2]]).toEqual([[false, true, true], true]);
  await (await Film.fromObject({ id: 'Matrix', title: 'The Matrix' })).push();
  expect(await titles()).toEqual(['The Matrix', 'alien']);
  await expect(Film.fromObject({ id: 'Matrix', title: 'Other' })).rejects.toThrow(NotFoundError);
});

test('a @Parent key sets nothing', async () => {
  expect(changes(await Film.fromObject({ id: 'Matrix', cast: ['Carrie'] }, { strict: true }))).toEqual({});
});

test('the id of a keyless object names it, and is never given to a new one', async () => {
  const [note] = await Note.findAll();
  await (await Note.fromObject({ id: note.id, text: 'b' })).push();
  await (await Note.fromObject({ id: 'gone', text: 'c' }, { createMissing: true })).push();
  expect(await t.raw('MATCH (n:Note) RETURN n.text AS text, n.id AS id ORDER BY text')).toEqual([
    { text: 'b', id: null },
    { text: 'c', id: null },
  ]);
});

test('rows about one object each add a member, and an id that is not stored is named by line', async () => {
  const text = 'name,films,films.$edge.part\nCarrie,Matrix,Trinity\nKeanu,,\nCarrie,alien,Extra';
  const [carrie, keanu, ...others] = await Actor.listFromCsv(text);
  expect(carrie.films.map((film) => [film.title, edgeOf(carrie, 'films', film).part])).toEqual([
    ['Matrix', 'Trinity'],
    ['alien', 'Extra'],
  ]);
  expect([keanu.films.length, others]).toEqual([0, []]);
  await expect(Actor.listFromCsv('name,films\n\nAnn,Up')).rejects.toThrow(/films.0: There is no Film .* \(line 3\)/);
});

test('CSV that Holon wrote reads back as it was', async () => {
  const texts = ['=1+1', "'=1", "'", ' -', '', 'a,"b"\r\nc', 'NULL', '{"id":1}'];
  const extras = ['5', 5, 'text', '', { a: ['=', null] }, [], false, '-'];
  const films = texts.map((plot, at) => ({
    title: `${plot}.`,
    plot,
    extra: extras[at],
    poster: { caption: at ? plot : null },
  }));
  const documents = (await Film.listFromJson(films)).map((film) => film.toJSON());
  const read = await Film.listFromCsv(toCsv(schemaOf(Film), documents), { createMissing: true, strict: true });
  expect(read.map((film) => film.toJSON())).toEqual(documents);

  const keanu = await Actor.findOneOrFail({ where: { name: 'Keanu' } });
  const exported = toCsv(schemaOf(Actor), [keanu.toJSON()]);
  await t.raw('MATCH ()-[edge:FILMS]->() DELETE edge');
  await Actor.pushAll(await Actor.listFromCsv(exported));
  expect(await t.raw('MATCH ()-[edge:FILMS]->(n) RETURN edge.part AS part, n.title AS title')).toEqual([
    { part: 'Neo', title: 'Matrix' },
  ]);
});

test('a field that only some documents hold is not cleared in the others', async () => {
  const alien = await Film.findOneOrFail({ where: { title: 'alien' }, include: ['plot'] });
  const read = await Film.listFromCsv(toCsv(schemaOf(Film), [(await matrix()).toJSON(), alien.toJSON()]));
  expect(changes(read[0])).toEqual({});
  expect(read[1].plot).toBe('A crew wakes');
});
