import { Child, Entity, Model, Property } from 'holon-ogm';
import { createRestHandler } from 'holon-ogm/rest';
import { beforeEach, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { send } from './client.js';

const isOwner = (name?: string) => name !== undefined && { owner: name };
const mayRead = (name?: string) => ({ OR: [{ open: true }, { owner: name ?? '' }] });

@Model({ access: { read: mayRead, create: (name?: string) => name !== undefined, update: isOwner, remove: isOwner } })
class Page extends Entity {
  @Property('string') owner!: string;
  @Property('boolean') open!: boolean;
  @Property('string') text!: string;
  @Property('string', { hidden: true }) pin!: string;
  @Property('string', { access: { read: (name?: string) => name === 'admin' } }) review!: string;
  @Child(() => [Page]) links!: Page[];
}

const t = useDatabase([Page]);
const [ADA_OPEN, ADA_PRIVATE, BOB_OPEN, MISSING] = [1_000_001, 1_000_002, 1_000_003, 1_000_004];

function ask(actor: string | null, line: string, body?: unknown) {
  const authenticate = (request: Request) => {
    const name = request.headers.get('X-Name');
    if (name === 'banned') throw new Error('secret');
    return name === 'new' ? new Response('Sign up', { status: 402 }) : name;
  };
  return send(
    createRestHandler({ db: t.db, models: [Page], authenticate, limits: { timeout: 50_000 } }),
    line,
    body,
    actor ? { 'X-Name': actor } : {},
  );
}

const graph = () => t.raw('MATCH (p:Page) RETURN properties(p) AS page, [(p)-->(q) | q.id] AS links ORDER BY p.id');

beforeEach(async () => {
  await t.raw(`CREATE (a:Page { id: ${ADA_OPEN}, owner: 'ada', open: true, pin: 'secret', review: 'secret' }),
    (p:Page { id: ${ADA_PRIVATE}, owner: 'ada', open: false, text: 'secret' }),
    (b:Page { id: ${BOB_OPEN}, owner: 'bob', open: true, review: 'secret' }),
    (a)-[:LINKS { _position: 0 }]->(p), (b)-[:LINKS { _position: 0 }]->(a), (b)-[:LINKS { _position: 1 }]->(p)`);
});

test('what an actor may not read shows in no reply, filter or count', async () => {
  for (const actor of ['bob', null]) {
    const { text, body } = await ask(actor, 'GET /Page?depth=2&include=links.$count&total=true');
    expect(text).not.toMatch(new RegExp(`secret|review|partial|${ADA_PRIVATE}`));
    expect(body).toMatchObject({ total: 2, items: [{ $counts: { links: 0 } }, { $counts: { links: 1 } }] });
    const filtered = await ask(actor, "GET /Page?where=this.links.text = 'secret' OR this.review = 'secret'");
    expect(filtered.body.items).toEqual([]);
  }
  expect((await ask('ada', `GET /Page/${ADA_OPEN}`)).body.links).toMatchObject([{ text: 'secret' }]);
});

test('an unreadable object is answered exactly as a missing one is', async () => {
  const answers = async (id: number) => {
    const all = [
      await ask('bob', `GET /Page/${id}`),
      await ask('bob', `PATCH /Page/${id}`, {}),
      await ask('bob', `DELETE /Page/${id}`),
      await ask('bob', `PATCH /Page/${BOB_OPEN}`, { links: [id] }),
    ];
    return all.map(({ status, text }) => [status, text.replace(String(id), '')]);
  };
  const unreadable = await answers(ADA_PRIVATE);
  expect(unreadable).toEqual(await answers(MISSING));
  expect(unreadable.map(([status]) => status)).toEqual([404, 404, 404, 422]);
});

test('a write that the rules deny changes nothing, at any depth', async () => {
  const before = await graph();
  const attempts = [
    await ask('bob', `PATCH /Page/${ADA_OPEN}`, { text: 'x', ignoreAccessChecks: true }),
    await ask('bob', `DELETE /Page/${ADA_OPEN}`),
    await ask('bob', `PATCH /Page/${BOB_OPEN}`, { text: 'x', links: [{ id: ADA_OPEN, text: 'x' }] }),
    await ask('bob', 'POST /Page', { owner: 'bob', links: [{ links: [{ id: ADA_OPEN, owner: 'bob' }] }] }),
    await ask(null, 'POST /Page', {}),
  ];
  expect(attempts.map(({ status }) => status)).toEqual([403, 403, 403, 403, 401]);
  expect(await graph()).toEqual(before);
});

test('a right guess at a hidden value is answered as a wrong one is', async () => {
  const guess = async (pin: string) => [
    (await ask('bob', `PATCH /Page/${ADA_OPEN}`, { pin })).status,
    (await ask('bob', `PATCH /Page/${BOB_OPEN}`, { links: [{ id: ADA_OPEN, pin }] })).status,
    (await ask('bob', `PATCH /Page/${ADA_OPEN}`, { pin, links: [{ id: ADA_OPEN, pin: 'other' }] })).status,
  ];
  expect([await guess('secret'), await guess('wrong')]).toEqual([
    [403, 403, 422],
    [403, 403, 422],
  ]);
});

test('a round trip keeps the fields and members that the actor cannot see, and does not hint at them', async () => {
  const { body } = await ask('bob', `GET /Page/${BOB_OPEN}`);
  expect((await ask('bob', `PATCH /Page/${BOB_OPEN}`, { ...body, links: [] })).body).toEqual({ ...body, links: [] });
  await t.db.as('bob', async () => {
    const data = (await Page.findById(BOB_OPEN))!.toJSON();
    expect(data).toEqual({ ...body, links: [] });
    await (await Page.fromObject({ ...data, text: 'x' })).push();
  });
  expect((await graph())[2]).toMatchObject({ page: { review: 'secret', text: 'x' }, links: [ADA_PRIVATE] });
});

test('a write whose result the actor may not read has no body', async () => {
  const { status, text } = await ask('bob', 'POST /Page', { owner: 'ada', text: 'for ada' });
  expect([status, text, (await graph()).length]).toEqual([201, '', 4]);
});

test('authenticate refuses by a throw, or gives its own reply', async () => {
  const refused = await ask('banned', 'GET /Page');
  expect([refused.status, refused.headers.get('WWW-Authenticate'), refused.text.includes('secret')]).toEqual([
    401,
    'Bearer',
    false,
  ]);
  expect(await ask('new', 'GET /Page')).toMatchObject({ status: 402, text: 'Sign up' });
});
