import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { writeFiles } from '../../../src/files/disk.js';
import { planProject } from '../../../src/tools/generator/apply.js';
import type { Definitions } from '../../../src/tools/generator/definitions/shape.js';
import { stepProblem } from '../../../src/tools/migrations/check-step.js';
import { planMigration } from '../../../src/tools/migrations/plan/plan.js';
import { withAdditions } from '../../../src/tools/migrations/snapshot.js';
import { changed, child, defined, edited, model, property } from '../../support/definitions.js';
import { everything } from '../generator/everything.js';

const start = defined(
  model('User', [
    property('name'),
    property('nick'),
    child('home', 'Address'),
    child('books', 'Book', { list: true, edge: 'Loan' }),
  ]),
  model('Admin', [], { extends: 'User' }),
  model('Address', [property('zip')], { persistent: false }),
  model('Book', [property('title', { unique: true })]),
  model('Loan', [property('days', { type: 'integer' })], { kind: 'edge' }),
);

function lines(before: Definitions, after: Definitions): string[] {
  const { steps } = planMigration(before, after);
  for (const { step } of steps) expect(stepProblem(step)).toBeNull();
  return steps.map(({ description, loss }) => description + (loss ? ' !' : ''));
}

const changing = (changes: Record<string, object>) => changed(start, changes);

test.each<[string, Record<string, object>, string[]]>([
  ['a field', { 'User.name': { name: 'fullName' } }, ['Rename User.name to fullName']],
  ['a field that keeps its stored name', { 'User.name': { name: 'n', storedName: 'name', key: 'other' } }, []],
  ['a child', { 'User.home': { name: 'house' } }, ['Rename (User)-[HOME]->(Address) to (User)-[HOUSE]->(Address)']],
  ['an edge property', { 'Loan.days': { name: 'span' } }, ['Rename (User)-[BOOKS]->(Book).days to span']],
  [
    'a model, its field and the type',
    { Book: { name: 'Work' }, 'User.books': { target: 'Work' }, 'Book.title': { name: 'names', list: true } },
    ['Rename the label Book to Work', 'Rename Work.title to names', 'Convert Work.names from string to list of string'],
  ],
  [
    'two fields to each other',
    { 'User.name': { name: 'nick' }, 'User.nick': { name: 'name' } },
    ['Rename User.name to nick_renaming', 'Rename User.nick to name', 'Rename User.nick_renaming to nick'],
  ],
  [
    'a field to the former name of another',
    { 'User.name': { name: 'nick' }, 'User.nick': { name: 'alias' } },
    ['Rename User.nick to alias', 'Rename User.name to nick'],
  ],
])('renaming %s loses nothing', (_, changes, expected) => {
  expect(lines(start, changing(changes))).toEqual(expected);
});

test('what is added, or changes no stored value, needs no step', () => {
  expect(lines(defined(), everything).concat(lines(everything, everything))).toEqual([]);
  expect(
    lines(start, changing({ 'Loan.days': { type: 'number' }, 'User.name': { index: true, key: undefined } })),
  ).toEqual([]);
});

test('every step that loses data is flagged, in the plan and in the file', () => {
  const after = edited(start, (part, copy) => {
    part('User').fields = part('User').fields.slice(1, 3);
    copy.models = copy.models.slice(0, 3);
  });
  expect(lines(start, after)).toEqual([
    'Delete the edges (User)-[BOOKS]->(Book) !',
    'Delete User.name !',
    'Delete the model Book !',
  ]);
  expect(planMigration(start, after)).toMatchObject({
    losesData: true,
    source: expect.stringContaining('// LOSES DATA'),
  });
});

test('a field that moves down to a subclass keeps its values there', () => {
  const after = edited(start, (part) => part('Admin').fields.push(part('User').fields.shift()!));
  expect(planMigration(start, after).steps.map(({ step }) => step)).toEqual([
    { kind: 'dropProperty', label: 'User', property: 'name', except: ['Admin'] },
  ]);
  expect(lines(after, start)).toEqual([]);
});

test('a subclass that outlives its deleted ancestor loses the label before the ancestor goes', () => {
  const after = edited(start, (part, copy) => {
    Object.assign(part('Admin'), { extends: undefined, fields: part('User').fields });
    copy.models.shift();
  });
  expect(lines(start, after)).toEqual(['Take the label User from every Admin', 'Delete the model User !']);
  expect(lines(after, start)).toEqual(['Give every Admin the label User']);
});

test('persistence, lists, ids and required defaults each get their step', () => {
  const after = changing({
    Address: { persistent: true, id: 'uuid' },
    Book: { persistent: false },
    'Book.title': { unique: false },
    'User.home': { list: true },
    'User.nick': { required: true, default: '-' },
  });
  expect(lines(start, after)).toEqual([
    'Make Address shared',
    'Let Book.title repeat',
    'Give every Address a new id !',
    'Fill User.nick where it is empty',
    'Make (User)-[HOME]->(Address) a list',
    'Make Book owned, with a copy for each parent',
  ]);
});

const graph = defined(
  model('Person', [
    property('name'),
    property('city'),
    property('states', { list: true, labels: true, enum: ['New', 'Old'] }),
    child('friends', 'Person', { list: true }),
    child('boss', 'Person', { nullable: true }),
  ]),
  model('Chief', [], { extends: 'Person' }),
);
const [FRIENDS, EITHER] = ['(Person)-[FRIENDS]->(Person)', '(Person)-[FRIENDS]-(Person)'];
const WORDS = { fields: ['name', 'city'], analyzer: 'english' };

test.each<[Record<string, object>, string[], string[]]>([
  [{ 'Person.friends': { ordered: false } }, [`Delete the order of ${FRIENDS} !`], []],
  [{ 'Person.friends': { unique: true } }, [`Make ${FRIENDS} hold each member once`], []],
  [{ 'Person.friends': { exclusive: true } }, [`Let each child of ${FRIENDS} have one parent`], []],
  [{ 'Person.friends': { onRemove: 'restrict' }, 'Person.name': { lazy: true } }, [], []],
  [{ 'Person.name': { convert: { from: './name.js', import: 'name' } } }, [], []],
  [
    { 'Person.friends': { direction: 'both' } },
    [`Make ${EITHER} hold each member once`, `Delete the order of ${EITHER} !`],
    [`Give both ends of each undirected edge their own ${FRIENDS}`],
  ],
  [
    { 'Person.boss': { direction: 'both' } },
    ['Make (Person)-[BOSS]-(Person) hold each member once', 'Make (Person)-[BOSS]-(Person) a single child'],
    ['Give both ends of each undirected edge their own (Person)-[BOSS]->(Person)'],
  ],
  [
    { 'Person.boss': { list: true, nullable: false, ordered: false } },
    [],
    ['Make (Person)-[BOSS]->(Person) a single child'],
  ],
  [
    { 'Person.name': { naturalKey: true } },
    ['Let Person.id repeat', 'Make Person.name the key'],
    ['Let Person.name repeat', 'Give every Person an id', 'Make Person.id unique'],
  ],
  [{ Person: { id: false } }, ['Let Person.id repeat'], ['Give every Person an id', 'Make Person.id unique']],
  [
    { Person: { unique: [['name', 'city']], index: [['city', 'name']], fulltext: { words: WORDS } } },
    ['Make Person.(name, city) unique'],
    [
      'Drop the unique constraint on Person.(name, city)',
      'Drop the range index on Person.(city, name)',
      'Drop the fulltext index on Person.(name, city)',
    ],
  ],
  [{ 'Person.states': { enum: ['New'] } }, ['Take Old from the labels of every Person !'], []],
  [{ 'Person.states': { enum: undefined } }, [], []],
  [
    { 'Person.states': { labels: false } },
    ['Turn the extra labels of Person into Person.states'],
    ['Turn Person.states into labels !'],
  ],
  [
    { 'Person.city': { type: 'localtime' } },
    ['Convert Person.city from string to localtime'],
    ['Convert Person.city from localtime to string'],
  ],
])('an option has the steps to switch it on and off: %j', (changes, on, off) => {
  const after = changed(graph, changes);
  expect([lines(graph, after), lines(after, graph)]).toEqual([on, off]);
});

test('a new key field takes over the ids, and gives them back when it goes', () => {
  const keyed = edited(graph, (part) =>
    part('Person').fields.push(property('number', { type: 'integer', naturalKey: true })),
  );
  expect(lines(graph, keyed)).toEqual(['Rename Person.id to number']);
  expect(lines(withAdditions(graph, keyed), keyed)).toEqual(['Rename Person.id to number']);
  expect(lines(keyed, graph)).toEqual(['Rename Person.number to id']);
  const named = changed(graph, { 'Person.name': { naturalKey: true } });
  const keyless = changed(graph, { Person: { id: false } });
  expect([lines(named, keyless), lines(keyless, named)]).toEqual([
    ['Let Person.name repeat'],
    ['Make Person.name the key'],
  ]);
  const renamed = changed(named, { 'Person.name': { name: 'login' } });
  expect(lines(named, renamed)).toEqual(['Rename Person.name to login']);
});

test('an index follows the renames of its fields, and goes when its analyzer changes', () => {
  const searched = changed(graph, { Person: { fulltext: { words: WORDS } } });
  const renamed = {
    Person: { fulltext: { all: { ...WORDS, fields: ['name', 'town'] } } },
    'Person.city': { name: 'town' },
  };
  expect(lines(searched, changed(searched, renamed))).toEqual(['Rename Person.city to town']);
  const french = changed(searched, { Person: { fulltext: { words: { ...WORDS, analyzer: 'french' } } } });
  expect(lines(searched, french)).toEqual(['Drop the fulltext index on Person.(name, city)']);
});

test('edges that the other end takes over are not deleted', () => {
  const after = edited(start, (part) => {
    part('User').fields.pop();
    part('Book').fields.push(child('readers', 'User', { list: true, edgeType: 'BOOKS', direction: 'in' }));
  });
  expect(lines(start, after)).toEqual([]);
});

test('a field that was generated after the last migration is still renamed, not dropped', async () => {
  const root = mkdtempSync(join(tmpdir(), 'holon-plan-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const paths = {
    schemaFile: join(root, 's.json'),
    output: join(root, 'o'),
    migrations: join(root, 'm'),
    importExtension: '.js' as const,
  };
  const apply = async (definitions: Definitions, migrationName?: string) => {
    const plan = await planProject(paths, definitions, { migrationName });
    await writeFiles(plan.changes);
    return plan;
  };
  await apply(start);
  const second = await apply(
    edited(start, (part, copy) => {
      Object.assign(part('Address'), { name: 'Place' });
      Object.assign(part('User.home'), { target: 'Place' });
      copy.models.push(model('Shop', [property('sign'), child('site', 'Place')]));
    }),
  );
  const third = edited(second.definitions, (part) => Object.assign(part('Shop.sign'), { name: 'title' }));
  const { migration } = await apply(third, 'names');
  expect(migration.steps.map(({ description }) => description)).toEqual([
    'Rename the label Address to Place',
    'Rename Shop.sign to title',
  ]);
  expect((await apply(third, 'again')).changes).toEqual([]);
});

test.each([
  [{ kind: 'renameProprety' }, /Did you mean "renameProperty"/],
  [{ kind: 'dropModel', lable: 'A' }, /Did you mean "label"/],
  [{ kind: 'dropModel', label: '_HolonCounter' }, /reserved/],
  [{ kind: 'dropProperty', property: 'a' }, /either "label" or "edge"/],
  [{ kind: 'renameProperty', label: 'A', from: 'a', to: 'a' }, /same name twice/],
  [{ kind: 'fillProperty', label: 'A', property: 'a', type: 'integer', value: 1.5 }, /whole number/],
  [{ kind: 'changeType', label: 'A', property: 'a', from: 'string', to: 'date', zone: 'Oslo' }, /Europe\/Oslo/],
  [{ kind: 'renameEdge', parent: 'A', type: 'B', child: 'A', direction: 'both', to: 'C', toDirection: 'in' }, /mirror/],
  [{ kind: 'labelsToProperty', label: 'A', property: 'a' }, /needs "labels"/],
  [undefined, /not the result of a helper/],
])('a wrong step is refused before anything runs (%#)', (step, message) => {
  expect(stepProblem(step)).toMatch(message);
});
