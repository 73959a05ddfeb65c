import { type ConnectOptions, connect, Entity, Model, ModelError, Property } from 'holon-ogm';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { wantedIndex } from '../../cypher/indexes.js';
import { schemaOf } from '../../decorators/resolve.js';
import { searchIndexName } from '../../src/session/index-names.js';
import { connectionOf } from '../../src/session/registry.js';
import { applyIndexDifference, diffIndexes } from '../../src/tools/migrations/indexes.js';
import { useDatabase } from '../support/database.js';
import { column } from '../support/graph.js';

const t = useDatabase([]);
const schema = () =>
  column(t, 'SHOW INDEXES YIELD name, state, owningConstraint RETURN [name, state, owningConstraint] ORDER BY name');

async function open(options: ConnectOptions) {
  const { uri, username, password } = t.server;
  const db = await connect({ uri, username, password, ...options });
  onTestFinished(() => db.close());
  return connectionOf(db);
}

@Model({ label: 'Voucher' })
class Indexed extends Entity {
  @Property('string', { index: true }) code!: string;
  @Property('string', { index: true }) dropped!: string;
}

@Model({ label: 'Voucher' })
class Stricter extends Entity {
  @Property('string', { unique: true }) code!: string;
  @Property('string', { unique: true }) serial!: string;
  @Property('string', { index: true }) note!: string;
}

describe('a sync that fails leaves the schema as it was', () => {
  beforeEach(async () => {
    await t.raw('DROP INDEX theirs IF EXISTS');
    await open({ models: [Indexed] });
  });

  const causes = {
    duplicates: "CREATE (:Voucher {id: 1, code: 'x'}), (:Voucher {id: 2, code: 'x'})",
    'a value too long for an index': `CREATE (:Voucher {id: 1, note: '${'long'.repeat(5000)}'})`,
    'another program’s index': 'CREATE INDEX theirs FOR (v:Voucher) ON (v.serial)',
  };

  test.each(Object.entries(causes))('over %s, in connect and in holon schema sync', async (_, cause) => {
    await t.raw(cause);
    await t.raw('CALL db.awaitIndexes()');
    const before = await schema();
    await expect(open({ models: [Stricter] })).rejects.toThrow(ModelError);
    expect(await schema()).toEqual(before);
    const connection = await open({ models: [Stricter], sync: false });
    const difference = await diffIndexes(connection, connection.models);
    await expect(applyIndexDifference(connection, difference)).rejects.toThrow(ModelError);
    expect(await schema()).toEqual(before);
  });
});

test('several processes that sync at once all connect', async () => {
  @Model()
  class Raced extends Entity {
    @Property('string', { index: true }) name!: string;
  }
  await Promise.all([1, 2, 3].map(() => open({ models: [Raced] })));
  expect(
    await column(t, "SHOW INDEXES YIELD labelsOrTypes, state WHERE 'Raced' IN labelsOrTypes RETURN state"),
  ).toEqual(['ONLINE', 'ONLINE']);
});

test('a sync waits for a constraint that another process is still building', async () => {
  @Model()
  class Crowd extends Entity {}
  await open({ models: [] });
  await t.raw('UNWIND range(1, 50000) AS id CREATE (:Crowd { id: id })');
  const { name } = wantedIndex('Crowd', 'id', { kind: 'unique' });
  const building = t.raw(`CREATE CONSTRAINT ${name} FOR (n:Crowd) REQUIRE n.id IS UNIQUE`);
  const owners = () => t.raw('SHOW INDEXES YIELD name, owningConstraint AS owner WHERE name = $name', { name });
  while ((await owners()).length === 0);
  const sent: string[] = [];
  await Promise.all([open({ models: [Crowd], onQuery: ({ text }) => sent.push(text) }), building]);
  expect(await owners()).toEqual([{ name, owner: name }]);
  expect(sent.filter((text) => /DROP|CREATE/.test(text))).toEqual([]);
});

test('an index under another name serves a search, unless it measures vectors in another way', async () => {
  @Model()
  class Essay extends Entity {
    @Property('string', { index: 'fulltext' }) text!: string;
    @Property(['float'], { index: { vector: 2 } }) meaning!: number[];
  }
  const [text, meaning] = schemaOf(Essay).properties.map(({ name, indexes }) => wantedIndex('Essay', name, indexes[0]));
  await t.raw('CREATE FULLTEXT INDEX words FOR (e:Essay) ON EACH [e.text]');
  await t.raw(
    "CREATE VECTOR INDEX near FOR (e:Essay) ON (e.meaning) OPTIONS { indexConfig: { `vector.dimensions`: 2, `vector.similarity_function`: 'euclidean' } }",
  );
  for (const sync of [true, false]) {
    const call = { connection: await open({ models: [Essay], sync }), deadline: Number.POSITIVE_INFINITY };
    expect(await searchIndexName(call, text)).toBe('words');
    await expect(searchIndexName(call, meaning)).rejects.toThrow(/near has 2 dimensions and euclidean/);
  }
});

test('connect refuses a database whose restore has not finished, except to look into it', async () => {
  await t.raw("CREATE (:_HolonRestore {token: 't', file: 'backup.jsonl', startedAt: datetime()})");
  const before = await schema();
  for (const options of [{}, { models: [Stricter] }, { models: [Stricter], sync: false }]) {
    await expect(open(options)).rejects.toMatchObject({
      code: 'RESTORE_UNFINISHED',
      message: expect.stringMatching(/backup.jsonl.*--start-over/),
    });
  }
  expect(await schema()).toEqual(before);
  await open({ sync: false });
});
