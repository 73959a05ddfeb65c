import { fileURLToPath } from 'node:url';
import { changes, connect, edgeOf, versionOf } from 'holon-ogm';
import { expect } from 'vitest';
import { Atlas, Reader } from './format-1-models.js';

export const FORMAT_1 = fileURLToPath(new URL('format-1.jsonl', import.meta.url));

/** Checks that a server into which the fixture was restored gives every object back through the mapper, and takes more. */
export async function expectFormat1({
  uri,
  username,
  password,
}: {
  uri: string;
  username: string;
  password: string;
}): Promise<void> {
  const db = await connect({ uri, username, password, models: [Reader] });
  try {
    const reader = (await Reader.findById(1, { db }))!;
    expect({ ...reader }).toEqual({
      id: 1,
      pin: '0000',
      fee: 2,
      floors: [3, 1],
      active: true,
      joined: new Date('2020-02-29T12:00:00.001Z'),
      term: 'P1Y2DT3.5S',
      photo: Buffer.from([0, 255]),
      settings: { theme: ['dark', null] },
    });
    expect([versionOf(reader), reader.sponsor === reader, reader.card.number, changes(reader)]).toEqual([
      2,
      true,
      2n ** 63n - 1n,
      {},
    ]);
    expect(reader.remarks.map(({ text, replies }) => [text, replies.map((each) => each.text)])).toEqual([
      ['second', []],
      ['first', ['reply']],
    ]);
    expect(reader.loans.map(({ id, title }, at) => [id, title, edgeOf(reader, 'loans', at).due])).toEqual([
      ['b', 'Seas', '2021-01-01'],
      ['a', 'Dune', '2021-01-02'],
      ['b', 'Seas', '2021-01-03'],
    ]);
    expect([reader.loans[0] instanceof Atlas, (reader.loans[0] as Atlas).centre]).toEqual([
      true,
      { longitude: 2.5, latitude: 48 },
    ]);
    const [shelf] = await db.objects.find('Shelf');
    expect((await db.objects.children(shelf)).map(({ kind, properties }) => [kind, properties])).toEqual([
      ['Book', { 'full title': 'Dune' }],
      ['Sign', { text: 'Fiction' }],
    ]);
    // Reader 2 was removed before the dump, and its id is not given again.
    expect((await new Reader().push({ db })).id).toBeGreaterThan(2);
    await reader.remove({ db });
    expect(await db.cypher`MATCH (n:Card|Remark|Book) RETURN n.isbn AS isbn ORDER BY isbn`).toEqual([
      { isbn: 'a' },
      { isbn: 'b' },
    ]);
  } finally {
    await db.close();
  }
}
