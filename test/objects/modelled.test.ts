import {
  AccessError,
  Child,
  Entity,
  Model,
  NotFoundError,
  Property,
  type StoredObject,
  UsageError,
  ValidationError,
} from 'holon-ogm';
import { beforeEach, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { census, column, sentBy } from '../support/graph.js';

const log: string[] = [];
const own = (actor?: string): object => ({ author: actor ?? '' });

@Model({ persistent: false, keepId: true })
class Line extends Entity {
  @Property('string') text!: string;
  beforeRemove(): void {
    if (this.text === 'keep') throw new Error('kept');
    log.push(`remove ${this.text}`);
  }
}

@Model()
class Tag extends Entity {}

@Model({
  access: { read: (actor?: string) => actor === 'reader' || own(actor), create: own, update: own, remove: own },
})
class Memo extends Entity {
  @Property('string', { required: true, name: 'written by' }) author!: string;
  @Property('string', { hidden: true }) secret!: string;
  @Property('integer', { readonly: true }) edits!: number;
  @Child(() => [Line]) lines!: Line[];
  @Child(() => Tag, { nullable: true }) tag!: Tag | null;
  @Child(() => [Tag], { hidden: true }) flags!: Tag[];
  beforeUpdate(): void {
    this.edits++;
  }
}

const t = useDatabase([Memo], { useCache: true });
const as = <T>(actor: string, work: (objects: typeof t.db.objects) => T): T => t.db.as(actor, () => work(t.db.objects));
let memo: StoredObject;

beforeEach(async () => {
  log.length = 0;
  memo = await as('ann', (objects) => objects.create('Memo', { 'written by': 'ann', secret: 's' }));
});

test('a kind that has a model is validated, hooked and kept to what it declares', () =>
  as('ann', async (objects) => {
    expect(memo.properties).toEqual({ 'written by': 'ann' });
    await expect(objects.set(memo, { 'written by': null })).rejects.toThrow(ValidationError);
    await expect(objects.set(memo, { other: 1 })).rejects.toThrow(/declares no property "other"/);
    await expect(objects.set(memo, { edits: 9 })).rejects.toThrow(/read-only/);
    await expect(objects.find('Memo', { where: { secret: 's' } })).rejects.toThrow(/declares no property "secret"/);
    await expect(objects.find('Memo', { orderBy: { secret: 'asc' } })).rejects.toThrow(/declares no property "secret"/);
    expect(await objects.set(memo, { secret: 't' })).toEqual({
      ...memo,
      version: 2,
      properties: { 'written by': 'ann', edits: 1 },
    });
    expect((await objects.get(memo, { fields: ['secret'] }))!.properties).toEqual({});
    expect(await objects.count('Memo', { where: { 'written by': 'ann' } })).toBe(1);
  }));

test('declared relations change through the model, and others are refused', () =>
  as('ann', async (objects) => {
    const [tag, board] = [await objects.create('Tag'), await objects.create('Board')];
    const line = await objects.create('Line', { text: 'a' }, { owner: memo, name: 'LINES' });
    expect([await objects.link(memo, 'TAG', tag), await objects.link(memo, 'TAG', tag)]).toEqual([true, false]);
    expect((await objects.children(memo)).map(({ kind, id }) => [kind, id])).toEqual([
      ['Line', line.id],
      ['Tag', tag.id],
    ]);
    for (const refused of [
      () => objects.create('Line'),
      () => objects.create('Line', {}, { owner: board, name: 'LINES' }),
      () => objects.create('Tag', {}, { owner: board, name: 'TAGS' }),
      () => objects.create('Board', {}, { owner: memo, name: 'LINES' }),
      () => objects.link(memo, 'LINES', line),
      () => objects.link(memo, 'FLAGS', tag),
      () => objects.link(memo, 'SEE', board),
    ]) {
      await expect(refused()).rejects.toThrow(UsageError);
    }
    expect([await objects.unlink(memo, 'TAG', tag), await objects.unlink(memo, 'LINES', line), log]).toEqual([
      true,
      true,
      ['remove a'],
    ]);
    expect(await t.raw('MATCH (m:Memo) RETURN m.edits AS edits, COUNT { (m)--() } AS edges')).toEqual([
      { edits: 4, edges: 0 },
    ]);
  }));

test('access rules hold for every call, also at the end of a relation', async () => {
  const board = await t.db.objects.create('Board');
  await as('ann', (objects) => objects.link(board, 'PINS', memo));
  await as('bob', async (objects) => {
    expect([await objects.get(memo), await objects.find('Memo'), await objects.children(board)]).toEqual([
      null,
      [],
      [],
    ]);
    expect([await objects.remove(memo), await objects.unlink(board, 'PINS', memo)]).toEqual([false, false]);
    await expect(objects.link(board, 'SEE', memo)).rejects.toThrow(NotFoundError);
    await expect(objects.relations(memo)).rejects.toThrow(NotFoundError);
    await expect(objects.create('Memo', { 'written by': 'ann' })).rejects.toThrow(AccessError);
  });
  await as('reader', async (objects) => {
    expect(await objects.children(board)).toEqual([memo]);
    // Also with the right guess, which changes nothing.
    await expect(objects.set(memo, { secret: 's' })).rejects.toThrow(AccessError);
    await expect(objects.create('Line', {}, { owner: memo, name: 'LINES' })).rejects.toThrow(AccessError);
    await expect(objects.removeAll('Memo', { all: true })).rejects.toThrow(AccessError);
  });
  expect(await census(t)).toEqual({ Board: 1, Memo: 1 });
});

test('another label of the same node, and the edges of a hidden field, show nothing', async () => {
  await t.raw('MATCH (m:Memo) SET m:Board CREATE (m)-[:FLAGS]->(:Tag {id: -1})');
  await as('ann', async (objects) => {
    const alias = { kind: 'Board', id: memo.id };
    expect([await objects.get(alias), await objects.removeAll('Board', { all: true })]).toEqual([null, 0]);
    await expect(objects.set(alias, { secret: 'x' })).rejects.toThrow(NotFoundError);
    expect([await objects.children(memo), await objects.parents({ kind: 'Tag', id: -1 })]).toEqual([[], []]);
  });
});

test('what a modelled object owns is hidden with it, and is not changed behind its back', async () => {
  await t.raw(
    'MATCH (m:Memo) CREATE (m)-[:R {_owned: true}]->(:Board {id: -1})<-[:R {_owner: true}]-(:Board {id: -2})',
  );
  const inner = { kind: 'Board', id: -2 };
  expect(await as('bob', (objects) => objects.get(inner))).toBeNull();
  await as('ann', async (objects) => {
    expect(await objects.get(inner)).toEqual({ ...inner, version: 1, properties: {} });
    await expect(objects.set(inner, { a: 1 })).rejects.toThrow(/part of a Memo/);
    await expect(objects.remove(inner)).rejects.toThrow(/part of a Memo/);
  });
});

test('a cascade removes modelled objects through their model, or removes nothing', async () => {
  const board = await t.db.objects.create('Board');
  await t.raw(
    "MATCH (b:Board) CREATE (b)-[:R {_owned: true}]->(:Box {id: 1})-[:R {_owned: true}]->(:Line {id: -1, text: 'keep'})",
  );
  const options = { ignoreAccessChecks: true };
  await expect(t.db.objects.remove(board, options)).rejects.toThrow('kept');
  await t.raw("MATCH (l:Line), (b:Box), (m:Memo) SET l.text = 'a' CREATE (b)-[:R {_owned: true}]->(m)");
  await expect(as('bob', (objects) => objects.remove(board))).rejects.toThrow(AccessError);
  expect(await census(t)).toEqual({ Board: 1, Box: 1, Line: 1, Memo: 1 });
  log.length = 0;
  await t.db.objects.remove(board, options);
  expect([log, await column(t, 'MATCH (n:Board|Box|Line|Memo) RETURN n')]).toEqual([['remove a'], []]);
});

test('no write leaves the cache stale', async () => {
  const { objects } = t.db;
  const board = await objects.create('Board');
  await t.raw('MATCH (b:Board) CREATE (b)-[:R {_owned: true}]->(:Line {id: -1})');
  const options = { ignoreAccessChecks: true };
  const version = async (): Promise<unknown> => (await objects.get({ kind: 'Line', id: -1 }, options))?.version;
  expect(await version()).toBe(1);
  expect(await sentBy(t, version)).toEqual([]);
  await objects.set(board, { name: 'a' }, options);
  expect(await version()).toBe(2);
  await objects.remove(board, options);
  expect(await version()).toBeUndefined();
});
