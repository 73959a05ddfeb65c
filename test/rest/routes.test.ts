import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { Exclude, Transform } from 'class-transformer';
import { Child, Entity, Model, Parent, Property, type Rel } from 'holon-ogm';
import { createRestHandler, type RestOptions } from 'holon-ogm/rest';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { send } from './client.js';

@Model()
class Vault extends Entity {
  @Property('string') code!: string;
}

@Model(false)
class Address extends Entity {
  @Property('string', { required: true }) zip!: string;
  @Child(() => Vault, { nullable: true }) vault!: Vault | null;
}

@Model({ access: 'public', id: { type: 'string', generate: false } })
class Tag extends Entity<string> {
  @Parent(() => [Person], 'tags') people!: Rel<Person>[];
  @Parent(() => [Person], 'flags') flagged!: Rel<Person>[];
}

@Model({ access: 'public' })
class Person extends Entity {
  @Property('string', { required: true, unique: true }) name!: string;
  @Property('integer') age!: number;
  @Property('string', { hidden: true }) pass!: string;
  @Exclude() @Property('string') token!: string;
  @Transform(({ value }) => value?.slice(-2), { toPlainOnly: true }) @Property('string') card!: string;
  @Child(() => Address) address!: Address;
  @Child(() => [Tag]) tags!: Tag[];
  @Child(() => [Tag], { hidden: true }) flags!: Tag[];
  @Child(() => [Person]) friends!: Person[];
  @Child(() => Vault, { nullable: true }) vault!: Vault | null;

  async afterUpdate() {
    if (this.age === 13) throw new Error('MATCH (secret)');
  }
}

@Model()
class Pilot extends Person {
  @Property('integer') hours!: number;
}

@Model({ access: 'public', defaultScope: { orderBy: { rank: 'asc' } }, scenarios: { update: ['title'] } })
class Entry extends Entity {
  @Property('string') title!: string;
  @Property('string') slug!: string;
  @Property('string', { hidden: true }) rank!: string;
}

const t = useDatabase([Person, Entry]);
// A busy machine may take seconds to plan a statement.
const limits = { timeout: 50_000 };
const handlerWith = (options: Partial<RestOptions> = {}) =>
  createRestHandler({ db: t.db, models: [Person, Tag, Vault, Address, Entry], limits, ...options });
const ask = (line: string, body?: unknown, headers?: object) => send(handlerWith(), line, body, headers);
const stored = () => t.raw('MATCH (p:Person) RETURN p.name AS name, p.age AS age ORDER BY name');
const namesOf = ({ items }: { items: Person[] }) => items.map(({ name }) => name);

describe('an object', () => {
  test('is created, read, merged and removed', async () => {
    const made = await ask('POST /person', { name: 'ada', age: 36, address: { zip: '1' } });
    const path = `/${made.headers.get('Location')}`;
    expect([made.status, path]).toEqual([201, `/Person/${made.body.id}`]);
    expect((await ask(`GET ${path}`)).body).toEqual(made.body);
    const merged = await ask(`PATCH ${path}`, { age: null, address: { zip: '2' } });
    expect(merged.body).toMatchObject({ name: 'ada', age: null, address: { zip: '2' } });
    expect(await t.raw('MATCH (:Person)-->(a:Address) RETURN a.zip AS zip')).toEqual([{ zip: '2' }]);
    expect((await ask(`DELETE ${path}`)).status).toBe(204);
    expect(await t.raw('MATCH (n:Person|Address) RETURN n')).toEqual([]);
    for (const method of ['GET', 'DELETE']) expect((await ask(`${method} ${path}`)).status).toBe(404);
    expect((await ask(`PATCH ${path}`, {})).status).toBe(404);
  });

  test('travels as XML, as its own class', async () => {
    const xml = { 'Content-Type': 'text/xml', Accept: 'application/xml' };
    const made = await ask('POST /Person', '<Pilot name="a &lt; b"><hours>3</hours></Pilot>', xml);
    expect(made.headers.get('Content-Type')).toBe('application/xml');
    expect(await Person.fromXml(made.text)).toBeInstanceOf(Pilot);
    expect(await Person.listFromXml((await ask('GET /Person', undefined, xml)).text)).toMatchObject([
      { name: 'a < b', hours: 3 },
    ]);
    const refused = await ask('POST /Person', '<Person/>', xml);
    expect(refused.headers.get('Content-Type')).toBe('application/problem+xml');
    expect(refused.text).toContain('<problems><i><path>name</path>');
  });

  test('is never updated by a POST, nor another one by its PATCH', async () => {
    const [ada, bob] = [
      (await ask('POST /Person', { name: 'ada' })).body,
      (await ask('POST /Person', { name: 'bob' })).body,
    ];
    expect((await ask('POST /Person', { id: ada.id, name: 'x' })).status).toBe(422);
    expect((await ask(`PATCH /Person/${bob.id}`, { id: ada.id, age: 1 })).status).toBe(422);
    expect(await stored()).toEqual([
      { name: 'ada', age: null },
      { name: 'bob', age: null },
    ]);
  });

  test('with a natural key is created once, whatever its characters', async () => {
    const id = 'a/b %2F é';
    const made = await ask('POST /Tag', { id });
    expect((await ask(`GET /${made.headers.get('Location')}`)).body).toEqual({ id });
    expect([(await ask('POST /Tag', { id })).status, (await ask('POST /Tag', {})).status]).toEqual([409, 422]);
  });

  test('takes the fields of the scenarios create and update', async () => {
    const { id } = (await ask('POST /Entry', { title: 'a', slug: 'a' })).body;
    expect((await ask(`PATCH /Entry/${id}`, { title: 'b', slug: 'b' })).body).toEqual({ id, title: 'b', slug: 'a' });
    expect((await send(handlerWith({ strict: true }), `PATCH /Entry/${id}`, { slug: 'b' })).status).toBe(422);
  });
});

describe('If-Match', () => {
  test('refuses a stale PATCH or DELETE, also after a change to an owned child', async () => {
    const made = await ask('POST /Person', { name: 'ada', address: { zip: '1' } });
    const [path, stale] = [`/Person/${made.body.id}`, { 'If-Match': made.headers.get('ETag') }];
    const changed = await ask(`PATCH ${path}`, { address: { zip: '2' } }, stale);
    expect((await ask(`PATCH ${path}`, { age: 1 }, stale)).status).toBe(412);
    expect((await ask(`DELETE ${path}`, undefined, stale)).status).toBe(412);
    expect(await stored()).toEqual([{ name: 'ada', age: null }]);
    expect((await ask(`DELETE ${path}`, undefined, { 'If-Match': `"x", ${changed.headers.get('ETag')}` })).status).toBe(
      204,
    );
  });

  test('lets exactly one of many racing writes through, and without it all', async () => {
    const made = await ask('POST /Person', { name: 'ada' });
    const [path, ages] = [`/Person/${made.body.id}`, [1, 2, 3, 4, 5, 6]];
    const free = await Promise.all(ages.map((age) => ask(`PATCH ${path}`, { age })));
    expect(free.map(({ status }) => status)).toEqual(ages.map(() => 200));
    const match = { 'If-Match': (await ask(`GET ${path}`)).headers.get('ETag') };
    const raced = await Promise.all(
      ages.map((age) =>
        age === 3 ? ask(`DELETE ${path}`, undefined, match) : ask(`PATCH ${path}`, { age: age + 20 }, match),
      ),
    );
    expect(raced.filter(({ status }) => status < 300)).toHaveLength(1);
    expect(raced.filter(({ status }) => status === 412 || status === 404)).toHaveLength(5);
  });
});

describe('a list', () => {
  const seed = async () => {
    const people = await Person.listFromJson(
      ['a', 'b', 'c', 'd'].map((name, at) => ({ name, age: at, address: { zip: name } })),
    );
    for (const person of people) person.friends = people.filter((other) => other !== person);
    await Person.pushAll(people);
  };

  test('is filtered, ordered, counted, and paged by cursor or offset', async () => {
    await seed();
    const query = `/Person?where=this.address.zip <> :zip&params={"zip":"b"}&orderBy=-age&limit=2&depth=0`;
    const first = (await ask(`GET ${query}&total=true`)).body;
    expect([namesOf(first), first.total]).toEqual([['d', 'c'], 3]);
    const second = (await ask(`GET ${query}&cursor=${first.next}`)).body;
    expect([namesOf(second), second.next]).toEqual([['a'], null]);
    expect((await ask(`GET ${query}&offset=2`)).body).toEqual(second);
  });

  test('shows exactly what depth and include ask for', async () => {
    await seed();
    const [byDefault] = (await ask('GET /Person')).body.items;
    expect([byDefault.address.zip, byDefault.friends[0].name, byDefault.friends[0].friends]).toEqual([
      'a',
      'b',
      undefined,
    ]);
    const [included] = (await ask('GET /Person?include=friends.address,tags.$count')).body.items;
    expect([included.address, included.friends[0].address.zip, included.$counts]).toEqual([
      undefined,
      'b',
      { tags: 0 },
    ]);
  });

  test('has no hidden sort key in its cursor', async () => {
    await Entry.pushAll(
      await Entry.listFromJson([
        { title: 'b', rank: 'secret2' },
        { title: 'a', rank: 'secret1' },
      ]),
    );
    const { next } = (await ask('GET /Entry?limit=1')).body;
    expect(next + Buffer.from(next, 'base64url')).not.toContain('secret');
    expect((await ask(`GET /Entry?limit=1&cursor=${next}`)).body).toMatchObject({
      items: [{ title: 'b' }],
      next: null,
    });
  });
});

describe('what is closed or hidden', () => {
  const seed = async () => {
    const vault = { code: 'secret' };
    const data = {
      name: 'ada',
      pass: 'secret',
      token: 'secret',
      card: 'secret42',
      vault,
      address: { zip: '1', vault },
    };
    return (await Person.fromObject({ ...data, flags: [{ id: 'secret' }] }, { createMissing: true })).push();
  };

  test('has no usable route', async () => {
    const { vault, address } = await seed();
    const lines = [
      'GET /Vault',
      `GET /Vault/${vault!.id}`,
      `DELETE /Vault/${vault!.id}`,
      `GET /Address/${address.id}`,
      'GET /Pilot',
    ];
    expect(await Promise.all(lines.map(async (line) => (await ask(line)).status))).toEqual([403, 403, 403, 404, 404]);
  });

  test('is in no reply, at any depth', async () => {
    const { id } = await seed();
    for (const Accept of ['application/json', 'application/xml']) {
      const { text } = await ask(`GET /Person/${id}?depth=4`, undefined, { Accept });
      expect(text).toContain('zip');
      expect(text).not.toMatch(/secret|vault|pass|token|flags/);
    }
  });

  test.each([
    ...[
      'pass',
      'token',
      'card',
      'vault.code',
      'address.vault.code',
      'friends.vault',
      'flags.id',
      'tags.flagged.name',
    ].map((path) => `where=this.${path} IS NULL`),
    'where=this.name = this.pass',
    'where=this.flags.$count > 0',
    ...['pass', '-address.vault.code'].map((path) => `orderBy=${path}`),
    ...['vault', 'address.vault', 'flags.$count', 'tags.flagged'].map((path) => `include=${path}`),
  ])('seems not to exist for %s', async (query) => {
    const { status, body } = await ask(`GET /Person?${query}`);
    expect([status, body.detail, t.statements]).toEqual([400, expect.stringMatching(/has no (field|relation)/), []]);
  });

  test('cannot be written, linked or unlinked through a nested document', async () => {
    const { id, vault } = await seed();
    const mine = { id: vault!.id, code: 'x' };
    for (const body of [
      { vault: null },
      { address: { vault: mine } },
      { friends: [{ name: 'b', vault: mine }] },
      { flags: [] },
    ]) {
      expect((await ask(`PATCH /Person/${id}`, body)).status).toBe(403);
    }
    expect(await t.raw('MATCH (v:Vault)<--() RETURN v.code AS code, count(*) AS n')).toEqual([
      { code: 'secret', n: 2 },
    ]);
  });

  test('survives a PATCH of what GET gave', async () => {
    const { id } = await seed();
    const { card, ...body } = (await ask(`GET /Person/${id}`)).body;
    expect([card, (await ask(`PATCH /Person/${id}`, { ...body, age: 1 })).status]).toEqual(['42', 200]);
    expect(await t.raw('MATCH (p:Person) RETURN p.pass AS pass, COUNT { (p)-->() } AS n')).toEqual([
      { pass: 'secret', n: 3 },
    ]);
  });
});

describe('problem details', () => {
  const deep = `${'['.repeat(65)}${']'.repeat(65)}`;
  test.each<[number, string, unknown?, object?]>([
    [400, 'GET /Person?ignoreAccessChecks=true'],
    [400, 'POST /Person?fireWebhooks=false', { name: 'a' }],
    [400, 'GET /Person?limit=101'],
    [400, 'GET /Person?depth=5'],
    [400, 'GET /Person?include=friends.friends.friends.friends.friends'],
    [400, 'GET /Person?where=this.friends*.age = 1'],
    [400, 'GET /Person?where=this.age = = 1'],
    [400, 'GET /Person?where=this.age = :a&params=[1]'],
    [400, 'GET /Person?cursor=x'],
    [400, 'POST /Person', '{"name":'],
    [404, 'GET /Person/x'],
    [404, 'GET /Person/%E0'],
    [404, 'GET /Person/1/2'],
    [404, 'GET /constructor'],
    [405, 'PUT /Person/1', {}],
    [406, 'GET /Person', undefined, { Accept: 'text/csv' }],
    [413, 'POST /Person', { name: 'a'.repeat(2 ** 20) }],
    [413, 'POST /Person', deep],
    [413, 'POST /Person', { friends: Array(10_001).fill({}) }],
    [414, `GET /Person?where=${'a'.repeat(4096)}`],
    [415, 'POST /Person', '{}', { 'Content-Type': 'text/plain' }],
    [422, 'POST /Person', []],
    [422, 'POST /Person', { name: 'a', friends: [1e9] }],
    [422, 'POST /Person', { name: 'a'.repeat(20_000) }],
  ])('%i answers bad request %#', async (status, line, body, headers) => {
    const answer = await ask(line, body, headers);
    expect(answer.body).toMatchObject({
      type: 'about:blank',
      status,
      title: expect.any(String),
      detail: expect.any(String),
    });
    expect([answer.status, answer.headers.get('Content-Type')]).toEqual([status, 'application/problem+json']);
  });

  test('list validation problems by path', async () => {
    const { body } = await ask('POST /Person', { address: { zip: null }, friends: [{ name: 'a' }, {}] });
    expect(body.problems.map(({ path }: { path: string }) => path).sort()).toEqual([
      'address.zip',
      'friends.1.name',
      'name',
    ]);
    await ask('POST /Person', { name: 'a' });
    expect((await ask('POST /Person', { name: 'a' })).body).toMatchObject({
      status: 409,
      problems: [{ path: 'name' }],
    });
  });

  test('keep the cause of a failure for the application, and nothing is written', async () => {
    const errors: unknown[] = [];
    const { id } = (await ask('POST /Person', { name: 'a' })).body;
    const { status, text } = await send(
      handlerWith({ onError: (error) => errors.push(error) }),
      `PATCH /Person/${id}`,
      { age: 13 },
    );
    expect([status, text.includes('secret'), errors]).toEqual([500, false, [new Error('MATCH (secret)')]]);
    expect(await stored()).toEqual([{ name: 'a', age: null }]);
  });

  test('end a body that never does, and a reply that is too large', async () => {
    const handler = handlerWith({ limits: { timeout: 50 } });
    expect((await send(handler, 'POST /Person', new ReadableStream())).status).toBe(408);
    const endless = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(65_536)) });
    expect((await ask('POST /Person', endless)).status).toBe(413);
    await ask('POST /Person', { name: 'a', friends: [{ name: 'b' }, { name: 'c' }] });
    expect((await send(handlerWith({ limits: { ...limits, objects: 2 } }), 'GET /Person')).status).toBe(422);
  });

  test('do not stand in for a wrong option, which is refused at once', () => {
    expect(() => handlerWith({ authenticat: () => null } as never)).toThrow(/Did you mean "authenticate"/);
    expect(() => handlerWith({ limits: { timeout: 0 } })).toThrow(/limits.timeout/);
  });
});

test('/openapi.json is valid OpenAPI 3.1, names nothing closed, and describes the replies', async () => {
  const handler = handlerWith({ basePath: '/v1' });
  const { body, text } = await send(handler, 'GET /v1/openapi.json');
  const validator = new Validator();
  expect([await validator.validate(structuredClone(body)), validator.version]).toEqual([{ valid: true }, '3.1']);
  expect(Object.keys(body.paths)).toEqual(['/Person', '/Person/{id}', '/Tag', '/Tag/{id}', '/Entry', '/Entry/{id}']);
  expect(text).not.toMatch(/vault|"pass"|token|flag/i);
  const ajv = new Ajv2020({ strict: false, validateFormats: false }).addSchema(body, 'api');
  await send(handler, 'POST /v1/Person', {
    name: 'a',
    address: { zip: '1' },
    friends: [{ $type: 'Pilot', name: 'b' }],
  });
  const page = (await send(handler, 'GET /v1/Person')).body;
  const fits = ajv.compile({ $ref: 'api#/paths/~1Person/get/responses/200/content/application~1json/schema' });
  expect([page.items.length, fits(page), fits({ ...page, items: [{ age: 'x' }] })]).toEqual([2, true, false]);
});
