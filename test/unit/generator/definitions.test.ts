import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { afterAll, expect, test } from 'vitest';
import { declaredLabels, declaredRestricting } from '../../../decorators/declarations.js';
import { writeFiles } from '../../../src/files/disk.js';
import { problemsOfDefinitions } from '../../../src/tools/generator/definitions/check.js';
import { formatDefinitions, readDefinitions, writeDefinitions } from '../../../src/tools/generator/definitions/file.js';
import { definitionsJsonSchema } from '../../../src/tools/generator/definitions/shape.js';
import { child, defined, model, property } from '../../support/definitions.js';
import { everything } from './everything.js';

const folder = mkdtempSync(join(tmpdir(), 'holon-definitions-'));
afterAll(() => rmSync(folder, { recursive: true }));

function read(content: string | Uint8Array) {
  writeFileSync(join(folder, 'holon.schema.json'), content);
  return readDefinitions(join(folder, 'holon.schema.json'));
}

test('the shipped JSON Schema is that of the definitions, and accepts what Holon accepts', () => {
  const shipped = JSON.parse(readFileSync(new URL('../../../schema/definitions.json', import.meta.url), 'utf8'));
  expect(shipped, 'run: npx tsx scripts/json-schema.ts').toEqual(definitionsJsonSchema());
  const validate = new Ajv({ strict: false }).compile(shipped);
  expect(validate(everything)).toBe(true);
  expect(validate(defined(model('A', [property('a', { type: 'text' as never })])))).toBe(false);
});

test('definitions read back as they were written, with keys added', async () => {
  const path = join(folder, 'written.json');
  expect(await writeDefinitions(path, everything)).toEqual(await readDefinitions(path));
  const keyed = await writeDefinitions(path, { version: 1, models: [model('A', [property('a')])] });
  expect([keyed.models[0].key, keyed.models[0].fields[0].key]).toEqual([expect.any(String), expect.any(String)]);
  expect(await readDefinitions(join(folder, 'absent.json'))).toBeNull();
});

test('a byte-order mark, UTF-16 and Windows line ends change nothing', async () => {
  const definitions = defined(model('Café', [property('größe')]));
  const text = formatDefinitions(definitions).replaceAll('\n', '\r\n');
  const utf16 = (each: string) => Buffer.from(each, 'utf16le');
  for (const content of [`\uFEFF${text}`, utf16(text), utf16(`\uFEFF${text}`), utf16(`\uFEFF${text}`).swap16()]) {
    expect(await read(content)).toEqual(definitions);
  }
  await expect(read(Buffer.from(text, 'latin1'))).rejects.toThrow(/json:5: This line is not valid UTF-8/);
});

const withField = (field: string) => `{ "version": 1, "models": [{ "name": "A", "fields": [\n  ${field}\n] }] }`;

test.each([
  ['', /:1:1: The file is empty/],
  ['{\n  "version": 1\n  "models": []\n}', /:3:3: A comma is missing/],
  ['{ "version": 1, "models": [], }', /:1:31: .*no comma after the last/],
  ['{\n// note\n}', /:2:1: JSON has no comments/],
  ['{ "version": 1, "version": 1 }', /:1:17: "version" is given twice/],
  ['['.repeat(100_000), /:1:65: Values may nest at most 64 deep/],
  ['[]', /The file must be an object, not a list/],
  ['{ "version": 2, "models": [] }', /:1:3 \(version\): "version" must be 1, not 2/],
  [
    withField('{ "name": "a", "kind": "property", "type": "strng" }'),
    /:2:38 \(models\[0\].fields\[0\].type\): .*Did you mean "string"/,
  ],
  [withField('{ "name": "a", "kind": "property" }'), /:2:3 .*"type" is missing/],
  [withField('{ "name": "a", "type": "string" }'), /:2:3 .*"kind" is missing/],
  [withField('{ "name": "a", "kind": "property", "type": "string", "uniq": true }'), /:2:56 .*Did you mean "unique"/],
  [withField('{ "name": "a", "kind": "child", "target": "B" }'), /:2:35 .*no model named "B"/],
  [withField('{ "name": "push", "kind": "property", "type": "string" }'), /:2:3 .*"storedName": "push"/],
  [withField('{ "name": "a", "kind": "property", "type": "bigint", "default": 9007199254740993 }'), /:2:67: .*exactly/],
])('a broken file gets an error that names the place (%#)', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

test.each([
  [[model('x; evil()')], 'models.0.name', /must start with a capital/],
  [[model('../A')], 'models.0.name', /must start with a capital/],
  [[model('Date')], 'models.0.name', /reserved/],
  [[model('Index')], 'models.0.name', /reserved/],
  [[model('User'), model('USER')], 'models.1.name', /already a model User/],
  [[model('User'), model('UserBase')], 'models.1.name', /generated for User/],
  [[model('A', [], { label: 'B' }), model('B')], 'models.0.label', /B has this label too/],
  [[model('A', [], { label: 'a\\b' })], 'models.0', /backslash/],
  [[model('A', [], { extends: 'A' })], 'models.0.extends', /itself/],
  [[model('A', [], { key: 'k' }), model('B', [], { key: 'k' })], 'models.1.key', /also that of A/],
  [[model('A', [property('a = evil()')])], 'models.0.fields.0.name', /letters, digits/],
  [[model('A', [property('toString')])], 'models.0.fields.0.name', /Every object/],
  [[model('A', [property('a', { default: 3 })])], 'models.0.fields.0', /default must be a string/],
  [[model('A', [property('a', { type: 'datetime', default: '2021-02-30T00:00Z' })])], 'models.0.fields.0', /default/],
  [[model('A', [property('a', { rules: { min: 1 } })])], 'models.0.fields.0.rules.min', /holds a number/],
  [[model('A', [property('a', { rules: { pattern: '(' } })])], 'models.0.fields.0.rules.pattern', /regular expression/],
  [[model('A', [child('a', 'A'), child('b', 'A', { edgeType: 'A' })])], 'models.0.fields.0', /same A edges/],
  [[model('A', [property('a', { key: true as never })])], 'models.0.fields.0.key', /Write "naturalKey": true/],
  [[model('A', [property('a', { naturalKey: true })], { id: false })], 'models.0.fields.0', /takes no id/],
  [[model('A', [property('a', { labels: true })])], 'models.0.fields.0.labels', /list of strings/],
  [[model('A', [property('a', { labels: true, list: true, unique: true })])], 'models.0.fields.0.unique', /takes no/],
  [[model('A', [property('a')], { unique: [['a', 'b']] })], 'models.0', /"b", which is not/],
  [[model('A', [property('name')], { caption: 'nam' })], 'models.0', /Did you mean "name"/],
  [[model('A', [property('a', { hidden: true })], { caption: 'a' })], 'models.0.caption', /hidden/],
  [[model('A', [child('a', 'A', { direction: 'both' })], { persistent: false })], 'models.0.fields.0', /is owned/],
  [
    [model('A', [property('a', { convert: { from: 'data:text/javascript,evil()', import: 'a' } })])],
    'models.0.fields.0.convert.from',
    /relative path or a package/,
  ],
  [
    [model('A', [property('a', { convert: { from: './a.js', import: 'a }; evil(); {' } })])],
    'models.0.fields.0.convert.import',
    /name of an export/,
  ],
  [[model('A', [], { access: { read: [{ where: { x: 1 } }] } })], 'models.0.access.read.0.where.x', /no field "x"/],
])('definitions that could not run are refused (%#)', (models, path, message) => {
  const [problem] = problemsOfDefinitions({ version: 1, models });
  expect(problem.path.join('.')).toBe(path);
  expect(problem.message).toMatch(message);
});

test('checking definitions leaves no model declared, so the real classes keep their labels and restrictions', () => {
  const before = [[...declaredLabels()], declaredRestricting()];
  expect(problemsOfDefinitions(everything)).toEqual([]);
  expect([[...declaredLabels()], declaredRestricting()]).toEqual(before);
  expect(declaredLabels().has('Seat')).toBe(false);
});

test('when one file cannot be written, no file changes and none is left behind', async () => {
  const here = mkdtempSync(join(folder, 'atomic-'));
  writeFileSync(join(here, 'a'), 'old');
  mkdirSync(join(here, 'b'));
  const changes = ['a', 'b'].map((name) => ({ path: join(here, name), text: 'new' }));
  await expect(writeFiles(changes)).rejects.toThrow(/Cannot write .*b: it is a folder/);
  expect(readdirSync(here)).toEqual(['a', 'b']);
  expect(readFileSync(join(here, 'a'), 'utf8')).toBe('old');
});
