import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { type Installed, installedPackage } from '../support/installed.js';
import { connectionEnvironment, run } from '../support/programs.js';

const t = useDatabase([], { sync: false });
let pkg: Installed;

beforeAll(async () => {
  pkg = await installedPackage();
});

const MODELS = `import { Child, Entity, FileModel, Model, Property } from 'holon-ogm';
const id = { type: 'string', property: 'code' } as const;
@Model(false) export class CityRow extends FileModel {
  @Property('string') name!: string;
  @Property('integer') size!: number;
}
@Model({ file: 'countries.json', label: 'Country', id }) export class CountryRow extends FileModel<string> {
  @Property('string', { name: 'names.en' }) name!: string;
  @Child(() => [CountryRow]) neighbours!: CountryRow[];
  @Child(() => [CityRow]) cities!: CityRow[];
}
@Model(false) export class City extends Entity {
  @Property('string') name!: string;
  @Property('integer') size!: number;
}
@Model({ id, access: {} }) export class Country extends Entity<string> {
  @Property('string', { required: true }) name!: string;
  @Child(() => [Country]) neighbours!: Country[];
  @Child(() => [City]) cities!: City[];
}
@Model() export class Rank extends Entity {
  @Property('string') name!: string;
  @Child(() => Country) country!: Country;
}`;

const COUNTRIES = `[
{ "code": "FR", "names": { "en": "France" }, "neighbours": ["DE"], "cities": [{ "name": "Paris", "size": 2 }, { "name": "Lyon" }] },
{ "code": "DE", "names": { "en": "Germany" }, "neighbours": ["FR"] }
]`;

const stored = () =>
  t.raw(`MATCH (n:Country|Rank) RETURN n.name AS name, n._version AS version,
    COLLECT { MATCH (n)-[r]->(m) RETURN m.name + coalesce(toString(m.size), '') ORDER BY type(r), r._position } AS holds ORDER BY name`);

test('holon seed stores the rows of files, and then only what has changed in them', async () => {
  const cwd = pkg.project({
    'holon.config.js': "export default { models: ['models.ts'] };",
    'models.ts': MODELS,
    'countries.json': COUNTRIES,
    'ranks.json': '[{ "id": 7, "name": "Major", "country": "FR" }]',
  });
  const seed = (...args: string[]) =>
    run(process.execPath, [pkg.bin, 'seed', ...args], { cwd, env: connectionEnvironment() });
  expect(await seed('Rank=ranks.json')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/ranks.json, line 1: No Country with the id "FR"/),
  });
  expect(await seed('Rank=ranks.json', 'Country')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Country from countries.json: 2 created'),
  });
  const first = [
    { name: 'France', version: 1, holds: ['Paris2', 'Lyon', 'Germany'] },
    { name: 'Germany', version: 1, holds: ['France'] },
    { name: 'Major', version: 1, holds: ['France'] },
  ];
  expect(await stored()).toEqual(first);

  writeFileSync(join(cwd, 'countries.json'), COUNTRIES.replace('"Germany"', 'null').replace('Paris', 'Nice'));
  expect(await seed()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('countries.json, line 3, name: Name is required.'),
  });
  expect(await stored()).toEqual(first);

  writeFileSync(join(cwd, 'countries.json'), COUNTRIES.replace('{ "name": "Paris", "size": 2 }, ', ''));
  expect((await seed()).stdout).toBe('Country from countries.json: 0 created, 1 updated, 1 unchanged.\n');
  expect((await seed()).stdout).toBe('Country from countries.json: 0 created, 0 updated, 2 unchanged.\n');
  expect(await stored()).toEqual(first.with(0, { name: 'France', version: 2, holds: ['Lyon', 'Germany'] }));
}, 240_000);
