import { appendFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { accessRule } from 'holon-ogm';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { writeFiles } from '../../../src/files/disk.js';
import type { Definitions } from '../../../src/tools/generator/definitions/shape.js';
import { generateFiles } from '../../../src/tools/generator/generate.js';
import { planOutput } from '../../../src/tools/generator/output.js';
import { defined, edited, model, property } from '../../support/definitions.js';
import { everything } from './everything.js';

const start = defined(model('User', [property('name')]), model('Book'));
const text = (name: string) => readFileSync(join(folder, name), 'utf8');
let folder: string;

async function generate(definitions: Definitions) {
  const plan = await planOutput(definitions, folder);
  await writeFiles(plan.changes);
  return plan;
}

beforeEach(async () => {
  folder = mkdtempSync(join(tmpdir(), 'holon-output-'));
  await generate(start);
  appendFileSync(join(folder, 'User.ts'), "// mine: 'User'\n");
});
afterEach(() => rmSync(folder, { recursive: true }));

test('the output depends on the definitions alone, not on the order of their models', () => {
  const byName = (definitions: Definitions) =>
    new Map(generateFiles(definitions).map(({ name, text }) => [name, text]));
  expect(byName({ ...everything, models: everything.models.toReversed() })).toEqual(byName(everything));
});

test('keys, labels, converters and the rules of edges become the options and types that a person would write', () => {
  const files = new Map(generateFiles(everything).map(({ name, text }) => [name, text.replace(/\s+/g, ' ')]));
  for (const expected of [
    "import { url as siteConverter } from '../convert.js';",
    "unique: [['row', 'number']], index: [['number', 'code']], fulltext: { words: { fields: ['code', 'note'], analyzer: 'english' } },",
    "caption: ['row', 'number'],",
    'class SeatBase extends Entity<string>',
    "('string', { key: true }) code!: string;",
    "('string', { lazy: true }) note!: string | null;",
    "@Labels(['Free', 'Tak\\'en'], { label: 'State' }) states!: ('Free' | 'Tak\\'en')[];",
    "{ default: () => siteConverter.read('https://example.com/'), convert: siteConverter }) site!: ReturnType<typeof siteConverter.read> | null;",
    '{ ordered: false, unique: true, exclusive: true, edge: () => Membership }',
    "{ onRemove: 'restrict', nullable: true }",
  ]) {
    expect(files.get('Seat.base.ts')).toContain(expected);
  }
  expect(files.get('Guest.base.ts')).toMatch(/id: false.*Entity<string>.*@Labels\(\) marks!: string\[\];/);
  expect(files.get('Guest.base.ts')).toContain("'guests') seat!: WithEdge<Seat, Membership> | null;");
});

test('a name that is not valid never reaches a file', () => {
  expect(() => generateFiles(defined(model('A {}; evil(); class B')))).toThrow(/models\[0\].name/);
});

test("the base file is regenerated, and the developer's file is never overwritten", async () => {
  const mine = text('User.ts');
  writeFileSync(join(folder, 'Book.base.ts'), text('Book.base.ts').replaceAll('\n', '\r\n'));
  expect((await generate(start)).changes).toEqual([]);
  const { changes } = await generate(edited(start, (part) => part('User').fields.push(property('age'))));
  expect(changes.map(({ path }) => path)).toEqual([join(folder, 'User.base.ts')]);
  expect(text('User.ts')).toBe(mine);
});

test("the developer's code follows a renamed model, and the old file is kept", async () => {
  const mine = text('User.ts');
  const { notices } = await generate(edited(start, (part) => Object.assign(part('User'), { name: 'Person' })));
  expect(readdirSync(folder)).toEqual([
    'Book.base.ts',
    'Book.ts',
    'Person.base.ts',
    'Person.ts',
    'User.ts.bak',
    'index.ts',
  ]);
  expect(text('User.ts.bak')).toBe(mine);
  expect(text('Person.ts')).toMatch(/from '.\/Person.base.js'.*class Person extends PersonBase {}\n\/\/ mine: 'User'/s);
  expect(notices).toEqual([expect.stringMatching(/User is now Person. Your code has moved to .*Person.ts/)]);
});

test('models that swap names swap their code', async () => {
  await generate(
    edited(start, (part) => [
      Object.assign(part('User'), { name: 'Book' }),
      Object.assign(part('Book'), { name: 'User' }),
    ]),
  );
  expect(text('Book.ts')).toMatch(/class Book extends BookBase.*mine/s);
  expect(text('User.ts')).not.toContain('mine');
});

test("a deleted model keeps the developer's code, and takes an untouched file along", async () => {
  writeFileSync(join(folder, 'User.ts.bak'), 'earlier');
  const { notices } = await generate(defined());
  expect(readdirSync(folder)).toEqual(['User.ts.2.bak', 'User.ts.bak', 'index.ts']);
  expect(text('User.ts.2.bak')).toContain('mine');
  expect(notices[1]).toMatch(/User is no longer a model. Your code is kept as .*User.ts.2.bak/);
});

test('a file that Holon did not write is not overwritten', async () => {
  writeFileSync(join(folder, 'index.ts'), 'export const mine = 1;');
  await expect(generate(start)).rejects.toMatchObject({ code: 'FILE_IN_THE_WAY' });
});

test('a declared access rule allows what any grant allows, and nothing to an actor who lacks a value', () => {
  const rule = accessRule([
    { actor: { roles: 'admin' } },
    { where: { 'author.id': { actor: 'id' } } },
    { actor: {}, where: { open: true } },
  ]);
  expect(rule({ roles: ['admin'] })).toBe(true);
  expect(rule({ id: 3 })).toEqual({ OR: [{ 'author.id': 3 }, { open: true }] });
  for (const id of [undefined, null, { ne: 0 }]) expect(rule({ id })).toEqual({ open: true });
  expect(rule(undefined)).toBe(false);
});
