import { beforeEach, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { linkTo, studioOn } from './store.js';
import { actor, COMPANY, MODELS, play } from './theatre.js';

const t = useDatabase(MODELS);
const { open, edit, create } = studioOn(t);
const FOG = play('Fog');
const part = (...roles: string[]) => ({ model: 'Part', values: { roles } });
const cast = () =>
  t.raw("MATCH (a)-[r:ACTS_IN]->(:Play {title: 'Fog'}) RETURN a.name AS name, properties(r) AS edge ORDER BY name");

async function stage(name: string) {
  const [{ id }] = await t.raw('MATCH (s:Stage {name: $name}) RETURN elementId(s) AS id', { name });
  return { model: 'Stage', id };
}

beforeEach(() => t.raw(COMPANY));

test('a key is renamed in place, and labels, converted, lazy and time values are edited as stored', async () => {
  expect((await open(FOG)).sheet.values).toMatchObject({ script: 'Enter a gull.', price: '1250', marks: ['Running'] });
  const saved = await edit(FOG, () => ({
    values: { title: 'Mist', script: 'Exit.', price: '900', marks: ['SoldOut'] },
  }));
  expect(saved).toEqual({ ...play('Mist'), title: 'Mist' });
  const stored = await t.raw(`MATCH (p:Play {title: 'Mist'})
    RETURN [p.script, p.price, p:Running, p:SoldOut, toString(p.opens), COUNT { (p)--() }] AS all`);
  expect(stored).toEqual([{ all: ['Exit.', 900, false, true, '2031-03-01T19:30:00.000000001+01:00', 4] }]);
  await expect(edit(play('Mist'), () => ({ values: { title: 'Salt' } }))).rejects.toMatchObject({
    problems: [{ path: 'title' }],
  });
});

test('a value of another type than the converter takes is shown, and stays as it is', async () => {
  await t.raw("MATCH (p:Play {title: 'Salt'}) SET p.price = 'free'");
  expect((await open(play('Salt'))).sheet.values.price).toBe('free');
  await edit(play('Salt'), () => ({ values: { blurb: 'New' } }));
  expect(await t.raw("MATCH (p:Play {blurb: 'New'}) RETURN p.price AS price")).toEqual([{ price: 'free' }]);
});

test('parents and the properties of their edges are shown and edited from the child', async () => {
  await edit(FOG, ({ members }) => {
    const [ada, ben] = members.cast;
    expect([ada.edge!.values, ada.edge!.filled, ben.shared!.id]).toEqual([{ roles: ['Keeper'] }, ['fee'], 'Ben']);
    return {
      members: { cast: [{ ...ada, edge: { ...ada.edge!, ...part('Ghost') } }, linkTo(actor('Dee'), part('Bell'))] },
    };
  });
  expect(await cast()).toEqual([
    { name: 'Ada', edge: { roles: ['Ghost'], fee: 7777 } },
    { name: 'Dee', edge: { roles: ['Bell'] } },
  ]);
});

test('a parent that comes meanwhile is a conflict only where that field was edited', async () => {
  const join = (name: string) =>
    t.raw("MATCH (a:Actor {name: $name}), (p:Play {title: 'Fog'}) CREATE (a)-[:ACTS_IN]->(p)", { name });
  await edit(FOG, () => join('Cy').then(() => ({ values: { blurb: 'New' } })));
  await expect(edit(FOG, () => join('Dee').then(() => ({ members: { cast: [] } })))).rejects.toMatchObject({
    code: 'CONFLICT',
  });
  expect((await cast()).map(({ name }) => name)).toEqual(['Ada', 'Ben', 'Cy', 'Dee']);
});

test('parents that are too many for a form are left alone', async () => {
  await t.raw(
    "MATCH (p:Play {title: 'Fog'}) UNWIND range(1, 500) AS n CREATE (:Actor {name: 'Extra ' + n})-[:ACTS_IN]->(p)",
  );
  expect(Object.keys((await open(FOG)).sheet.members)).toEqual(['scenes', 'stage']);
  await edit(FOG, () => ({ values: { blurb: 'New' } }));
  expect(await cast()).toHaveLength(502);
});

test('an exclusive child moves through its parent, and a second holder is refused', async () => {
  const loft = await stage('Loft');
  await expect(edit(loft, () => ({ members: { plays: [linkTo(FOG)] } }))).rejects.toMatchObject({ code: 'NOT_UNIQUE' });
  await edit(FOG, () => ({ members: { stage: [linkTo(loft)] } }));
  expect(await t.raw('MATCH (s)-[:SHOWS]->() RETURN s.name AS name')).toEqual([{ name: 'Loft' }]);
});

test('new objects need no id where the model has a key or none', async () => {
  expect(await create('Actor', { name: 'Eli' })).toMatchObject(actor('Eli'));
  expect(await create('Stage', { name: 'Yard' })).toMatchObject(await stage('Yard'));
  await expect(create('Actor', {})).rejects.toMatchObject({ problems: [{ path: 'name' }] });
});

test('an undirected edge is seen and taken out from either end', async () => {
  await edit(actor('Ben'), ({ members }) => {
    expect(members.friends.map(({ shared }) => shared!.id)).toEqual(['Ada']);
    return { members: { friends: [linkTo(actor('Cy'))] } };
  });
  expect(await t.raw('MATCH (a)-[:KNOWS]-() RETURN a.name AS name ORDER BY name')).toEqual([
    { name: 'Ben' },
    { name: 'Cy' },
  ]);
});

test('an owned object is made and moved through its owner, and cannot be left without one', async () => {
  const scenes = () => t.raw("MATCH (p)-[:SCENES]->(s) RETURN p.title + ' ' + s.title AS place ORDER BY place");
  const harbour = { model: 'Scene', id: 901 };
  await expect(edit(harbour, () => ({ members: { play: [] } }))).rejects.toThrow('Choose another, or delete');
  await edit(harbour, () => ({ members: { play: [linkTo(play('Salt'))] } }));
  await create('Scene', { title: 'Storm' }, { play: [linkTo(FOG)] });
  expect(await scenes()).toEqual([{ place: 'Fog Storm' }, { place: 'Salt Harbour' }]);
});
