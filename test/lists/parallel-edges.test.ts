import assert from 'node:assert';
import { ConflictError, changes, edgeOf, link, unlink } from 'holon-ogm';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { column } from '../support/graph.js';
import { make } from '../support/library.js';
import { employed, firms, Person, stored } from './models.js';

const t = useDatabase([Person]);
type Jobs = Person['jobs'];

test('a pull of one end leaves a change to the edge that the other end holds', async () => {
  const [person, firm] = [await employed(''), firms('a')[0]];
  firm.staff.push(person);
  await firm.push();
  edgeOf(person, 'jobs', 0).year = 7;
  await firm.pull();
  await person.push();
  expect(await stored(t, 'JOBS')).toBe('a7');
});

test('after a pull, an entry keeps its edge when its member is put in front of it', async () => {
  const person = await employed('a');
  const { jobs } = await person.pull();
  jobs.unshift(jobs[0]);
  await person.push();
  expect(await stored(t, 'JOBS')).toBe('a a1');
});

test.each<[string, string, (jobs: Jobs, person: Person) => unknown, string]>([
  ['shift', 'aa', (jobs) => jobs.shift(), 'a2'],
  ['pop', 'aa', (jobs) => jobs.pop(), 'a1'],
  ['splice', 'aaa', (jobs) => jobs.splice(1, 1), 'a1 a3'],
  ['splice that replaces', 'aaa', (jobs) => jobs.splice(0, 2, ...firms('n')), 'n a3'],
  ['unshift', 'aa', (jobs) => jobs.unshift(jobs[0]), 'a a1 a2'],
  ['reverse', 'aa', (jobs) => jobs.reverse(), 'a2 a1'],
  ['sort', 'baba', (jobs) => jobs.sort((x, y) => x.name.localeCompare(y.name)).shift(), 'a4 b1 b3'],
  ['copyWithin', 'aaa', (jobs) => jobs.copyWithin(0, 1).pop(), 'a2 a3'],
  ['fill', 'aaa', (jobs) => jobs.fill(firms('n')[0], 0, 1), 'n a2 a3'],
  ['a rotation', 'aaa', (jobs) => jobs.push(jobs.shift()!), 'a2 a3 a1'],
  ['a move that adds first', 'ab', (jobs) => jobs.unshift(jobs[1]) && jobs.pop(), 'b2 a1'],
  ['a move of two', 'aaa', (jobs) => jobs.push(...jobs.splice(0, 2)), 'a3 a1 a2'],
  ['an index', 'aa', (jobs) => Object.assign(jobs, firms('n')), 'n a2'],
  ['a swap by index', 'aab', (jobs) => Object.assign(jobs, { 0: jobs[2], 2: jobs[0] }), 'b3 a2 a1'],
  ['length', 'aaa', (jobs) => Object.assign(jobs, { length: 2 }).shift(), 'a2'],
  ['a borrowed method', 'aba', (jobs) => Array.prototype.splice.call(jobs, 0, 1), 'b2 a3'],
  ['slice', 'aa', (jobs, person) => Object.assign(person, { jobs: jobs.slice(1) }), 'a2'],
  ['filter', 'aaa', (jobs, person) => Object.assign(person, { jobs: jobs.filter((_, at) => at !== 1) }), 'a1 a3'],
  ['concat', 'aaa', (jobs, person) => Object.assign(person, { jobs: jobs.slice(2).concat(jobs.slice(0, 1)) }), 'a3 a1'],
  ['toSpliced', 'aa', (jobs, person) => Object.assign(person, { jobs: jobs.toSpliced(0, 1) }), 'a2'],
  ['toReversed', 'aa', (jobs, person) => Object.assign(person, { jobs: jobs.toReversed() }), 'a2 a1'],
  ['with', 'aa', (jobs, person) => Object.assign(person, { jobs: jobs.with(0, firms('n')[0]) }), 'n a2'],
  ['a copy after shift', 'aa', (jobs, person) => jobs.shift() && Object.assign(person, { jobs: [...jobs] }), 'a2'],
  ['shift of a copy', 'aa', (jobs, person) => Object.assign(person, { jobs: [...jobs] }).jobs.shift(), 'a2'],
])('edge properties follow their member through %s', async (_, letters, change, result) => {
  const person = await Person.findOneOrFail({ where: { id: (await employed(letters)).id } });
  change(person.jobs, person);
  await person.push();
  expect(await stored(t, 'JOBS')).toBe(result);
  expect(person.jobs.map(({ name }, at) => name + (edgeOf(person, 'jobs', at).year ?? '')).join(' ')).toBe(result);
  expect(changes(person)).toEqual({});
});

test('they do so before they are stored, and after link and unlink', async () => {
  const [a, b] = firms('a', 'b');
  const person = make(Person, { jobs: [b, a, a] });
  const { jobs } = person;
  for (const at of jobs.keys()) edgeOf(person, 'jobs', at).year = at + 1;
  jobs.splice(1, 1);
  await person.push();
  await link(person, 'jobs', a, { edge: { year: 4 } });
  jobs.reverse();
  await unlink(person, 'jobs', b);
  await person.push();
  expect(await stored(t, 'JOBS')).toBe('a4 a3');
});

test('a member that is moved keeps its edge even if the list is looked at half way', async () => {
  const person = await employed('ab');
  person.jobs.push(person.jobs[0]);
  person.toJSON();
  person.jobs.shift();
  await person.push();
  expect(await stored(t, 'JOBS')).toBe('b2 a1');
});

test('an edge that a push has deleted does not come back with its member', async () => {
  const person = await employed('a');
  const firm = person.jobs.pop()!;
  await person.push();
  person.jobs.push(firm);
  await person.push();
  expect(await stored(t, 'JOBS')).toBe('a');
});

test('such a list is an array like any other', async () => {
  const { jobs, clients } = await employed('aa');
  const plain = [jobs[0], jobs[0]];
  expect(jobs).toStrictEqual(plain);
  assert.deepStrictEqual(jobs, plain);
  expect([Array.isArray(jobs), Object.keys(jobs), JSON.stringify(jobs)]).toEqual([
    true,
    ['0', '1'],
    JSON.stringify(plain),
  ]);
  expect(structuredClone(jobs)).toEqual(structuredClone(plain));
  expect(Reflect.ownKeys(clients)).toEqual(['length']);
});

const foreignJobs = () =>
  t.raw(`CREATE (p:Person {id: 9001}), (f:Firm {id: 9001, name: 'a'})
    FOREACH (year IN [2, 3, 1] | CREATE (p)-[:JOBS {year: year, note: 'of ' + year}]->(f))`);
const notes = () => column(t, 'MATCH ()-[r:JOBS]->() RETURN r.note ORDER BY r.year');

test.each([1, 2, 3])('of parallel edges that another program wrote, the right one is deleted (%i)', async (year) => {
  await foreignJobs();
  const person = await Person.findOneOrFail();
  person.jobs.splice(
    person.jobs.findIndex((_, at) => edgeOf(person, 'jobs', at).year === year),
    1,
  );
  await person.push();
  expect(await notes()).toEqual([1, 2, 3].filter((each) => each !== year).map((each) => `of ${each}`));
});

test('one of those can be loaded and deleted alone, and a change to it by others is a conflict', async () => {
  await foreignJobs();
  const find = (year: number) =>
    Person.findOneOrFail({ include: { jobs: { where: { '$edge.year': year } } } } as object);
  const person = await find(3);
  person.jobs.pop();
  await person.push();
  expect(await notes()).toEqual(['of 1', 'of 2']);
  const stale = await Person.findOneOrFail();
  await t.raw('MATCH ()-[r:JOBS {year: 1}]->() SET r.year = 7');
  stale.jobs.shift();
  await expect(stale.push()).rejects.toThrow(ConflictError);
});
