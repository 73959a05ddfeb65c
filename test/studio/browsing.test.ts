import { beforeEach, describe, expect, test } from 'vitest';
import { graphAround, pathBetween } from '../../src/tools/studio/data/graph.js';
import { previewRemoval, removeObject } from '../../src/tools/studio/data/removal.js';
import type { GridPage } from '../../src/tools/studio/protocol.js';
import { useDatabase } from '../support/database.js';
import { studioOn } from './store.js';
import { actor, COMPANY, MODELS, play } from './theatre.js';

const t = useDatabase(MODELS);
const { store, page } = studioOn(t);
const titles = ({ rows }: GridPage) => rows.map(({ title }) => title);

beforeEach(() => t.raw(COMPANY));

describe('the grid', () => {
  test('values are shown as they are stored, and a lazy one is not read', async () => {
    const [fog] = (await page('Play')).rows;
    expect(fog).toMatchObject({ id: 'Fog', title: 'Fog' });
    expect(fog.cells).toMatchObject({
      script: { lazy: true },
      opens: { text: '2031-03-01T19:30:00.000000001+01:00' },
      price: { text: '1250' },
      marks: { text: 'Running' },
      cast: { count: 2 },
      stage: { model: 'Stage', title: 'Pier' },
    });
    expect(titles(await page('Play', { where: 'this.price > 1000' }))).toEqual(['Fog']);
  });

  test('each plain word must be in some text field, taken literally, and never in a hidden one', async () => {
    const found = async (where: string) => titles(await page('Play', { where }));
    expect(await found('SEA')).toEqual(['Fog', 'Salt']);
    expect(await found('0%')).toEqual(['Fog']);
    expect(await found('_')).toEqual([]);
    expect(await found('"sea again"')).toEqual(['Salt']);
    expect(await found('gull sea')).toEqual(['Fog']);
    expect(await page('Actor', { where: 'secret' })).toMatchObject({ total: 0, searched: ['name'] });
  });

  test('a count leads to its rows, with the properties of their edges', async () => {
    const cast = await page('Actor', { holder: { ...play('Fog'), field: 'cast' } });
    expect(cast.holder).toEqual({ ...play('Fog'), title: 'Fog' });
    expect(cast.rows.map(({ id, cells }) => [id, cells['$edge.roles'], cells['$edge.fee']])).toEqual([
      ['Ada', { text: 'Keeper' }, { text: '••••••' }],
      ['Ben', { text: 'Gull, Mate' }, null],
    ]);
    expect(titles(await page('Actor', { holder: { ...actor('Ben'), field: 'friends' } }))).toEqual(['Ada']);
    expect(titles(await page('Actor', { holder: { ...play('Fog'), field: 'cast' }, where: 'e' }))).toEqual(['Ben']);
    await expect(page('Actor', { holder: { ...play('Fog'), field: 'scenes' } })).rejects.toThrow('no field scenes');
  });
});

describe('the graph', () => {
  test('edges have their properties, declared or not, but no hidden one and no mark', async () => {
    const { nodes, edges } = await graphAround(store(), play('Fog'));
    const titleOf = (key: string) => nodes.find((node) => node.key === key)!.title;
    const drawn = edges.map(({ from, label, to, properties }) =>
      [titleOf(from), label, titleOf(to), ...properties].join(' '),
    );
    expect(drawn.sort()).toEqual([
      'Ada plays Fog roles,Keeper',
      'Ben plays Fog roles,Gull, Mate note,understudy',
      'Fog scenes Harbour',
      'Pier plays Fog',
    ]);
    const pier = nodes.find(({ title }) => title === 'Pier')!;
    expect((await graphAround(store(), pier.address!)).centre).toBe(pier.key);
  });

  test('more edges of a type can be asked for, and an undirected one has no head', async () => {
    await t.raw(
      "MATCH (a:Actor {name: 'Dee'}) UNWIND range(1, 45) AS n CREATE (a)<-[:KNOWS]-(:Actor {name: 'Fan ' + n})",
    );
    const first = await graphAround(store(), actor('Dee'));
    const second = await graphAround(store(), { ...actor('Dee'), edgesOfAType: 40 });
    expect([first, second].map(({ edges, more, centre }) => [edges.length, more[centre]])).toEqual([
      [10, 35],
      [40, 5],
    ]);
    expect(second.edges.slice(0, 10)).toEqual(first.edges);
    expect(first.edges[0]).toMatchObject({ label: 'friends', undirected: true });
  });

  test('the shortest path goes in any direction, along every edge or those of one type', async () => {
    const between = async (to: string, edgeType: string | null = null) => {
      const { nodes, edges } = await pathBetween(store(), { from: actor('Ada'), to: actor(to), edgeType });
      return [nodes.map(({ title }) => title).join(), edges.length];
    };
    expect(await between('Cy')).toEqual(['Ada,Ben,Salt,Cy', 3]);
    expect(await between('Cy', 'ACTS_IN')).toEqual(['Ada,Fog,Ben,Salt,Cy', 4]);
    expect(await between('Ada')).toEqual(['Ada', 0]);
    expect(await between('Dee')).toEqual(['', 0]);
  });
});

describe('deleting', () => {
  test('the preview names what forbids a delete, which is then refused', async () => {
    const preview = await previewRemoval(store(), play('Salt'));
    expect(preview.forbids).toMatchObject([{ label: 'Actor', field: 'plays', count: 2 }]);
    await expect(removeObject(store(), { ...play('Salt'), ...preview })).rejects.toMatchObject({ code: 'IN_USE' });
    expect(await t.raw('MATCH (p:Play) RETURN count(p) AS plays')).toEqual([{ plays: 2 }]);
  });

  test('a node with no key is deleted only if it is still the one of the preview', async () => {
    const [{ id }] = await t.raw("MATCH (s:Stage {name: 'Loft'}) RETURN elementId(s) AS id");
    const loft = { model: 'Stage', id };
    const preview = await previewRemoval(store(), loft);
    await t.raw("MATCH (s:Stage {name: 'Loft'}) SET s.name = 'Barn'");
    await expect(removeObject(store(), { ...loft, ...preview })).rejects.toMatchObject({ code: 'CONFLICT' });
    await removeObject(store(), { ...loft, ...(await previewRemoval(store(), loft)) });
    expect(await t.raw('MATCH (s:Stage) RETURN s.name AS name')).toEqual([{ name: 'Pier' }]);
  });
});
