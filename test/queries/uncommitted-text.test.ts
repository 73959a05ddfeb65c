import { Child, Entity, Model, Parent, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

/** By code point. Neo4j puts the last before the third for as long as it is not committed. */
const TEXTS = ['a', 'z', '（株）', '😀 party'];
const MIXED = [TEXTS[3], TEXTS[1], TEXTS[2], TEXTS[0]];
const retrieved: string[] = [];

@Model()
class Word extends Entity<string> {
  @Property('string', { key: true }) key!: string;
  @Property('string') text!: string;
  @Parent(() => [Glossary], 'words') glossaries!: Glossary[];

  afterRetrieve() {
    retrieved.push(this.key);
  }
}

@Model()
class Glossary extends Entity {
  @Child(() => [Word], { ordered: false }) words!: Word[];
  @Child(() => Word, { nullable: true }) motto!: Word | null;
}

const t = useDatabase([Glossary]);
const word = (text: string) => Object.assign(new Word(), { key: text, text });
const textsOf = (words: readonly Word[]) => words.map(({ text }) => text);

/** Asks inside the transaction that wrote the words, and again after it. */
async function expectAlike(ask: () => Promise<unknown>, expected: unknown) {
  await t.db.transaction(async () => {
    await Object.assign(new Glossary(), { words: MIXED.map(word) }).push();
    expect(await ask()).toEqual(expected);
  });
  expect(await ask()).toEqual(expected);
}

const included = async (words: object) =>
  textsOf((await Glossary.findOneOrFail({ include: { words } as never })).words);

test('an include orders its members by code point', () =>
  expectAlike(() => included({ orderBy: { text: 'asc' } }), TEXTS));

test('a part of an unordered list goes by the keys', () =>
  expectAlike(() => included({ limit: 3 }), TEXTS.slice(0, 3)));

test('select gives the members in that order', () =>
  expectAlike(() => Glossary.select(['words.text']), [{ 'words.text': TEXTS }]));

test('groups are ordered by their keys, and by a figure of text', () =>
  expectAlike(
    async () => [
      await Word.groupBy(['text'], { offset: 2 }),
      await Word.groupBy(['key'], { max: ['text'], orderBy: { 'max.text': 'desc' }, limit: 1 }),
    ],
    [[{ text: TEXTS[2] }, { text: TEXTS[3] }], [{ key: TEXTS[3], max: { text: TEXTS[3] } }]],
  ));

test('the least and the greatest text are those of that order', () =>
  expectAlike(
    async () => [
      await Word.max('text'),
      await Word.min('text', { where: { text: { in: TEXTS.slice(2) } } }),
      await Glossary.max('words.text'),
      await Word.max('text', { where: { text: 'none' } }),
    ],
    [TEXTS[3], TEXTS[2], TEXTS[3], null],
  ));

test('of two edges to a single child, a filter takes the one that a find loads', async () => {
  await t.db.transaction(async () => {
    await t.db.cypher`CREATE (g:Glossary { id: 1 })
      FOREACH (key IN ${TEXTS.slice(2)} | CREATE (g)-[:MOTTO]->(:Word { key: key, text: key }))`;
    expect((await Glossary.findOneOrFail()).motto?.text).toBe(TEXTS[2]);
    expect(await Glossary.findCount({ where: { 'motto.text': TEXTS[2] } })).toBe(1);
  });
});

test('a page fires the hooks of its own objects, once', async () => {
  await t.db.transaction(async () => {
    await Word.pushAll(MIXED.map(word));
    retrieved.length = 0;
    expect(textsOf(await Word.findAll({ orderBy: { text: 'asc' }, limit: 3 }))).toEqual(TEXTS.slice(0, 3));
    expect(retrieved).toEqual(TEXTS.slice(0, 3));
  });
});

test('a list of such keys can be changed again without a conflict', async () => {
  await t.db.transaction(async () => {
    const glossary = Object.assign(new Glossary(), { words: MIXED.map(word) });
    await glossary.push();
    glossary.words.shift();
    await glossary.push();
  });
  expect(await included({})).toEqual(TEXTS.slice(0, 3));
});
