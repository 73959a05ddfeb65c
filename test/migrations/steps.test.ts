import { ConflictError, connect, Entity, Model, Property } from 'holon-ogm';
import { expect, onTestFinished, test } from 'vitest';
import { useMigrations } from './graph.js';

const { t, migrate } = useMigrations();
const column = async (text: string) => (await t.raw(text)).map((row) => Object.values(row)[0]);

test('a renamed model takes its constraints, indexes and counter along, and a renamed property its values', async () => {
  @Model({ label: 'Old one' })
  class Old extends Entity {
    @Property('string', { unique: true, index: 'text' }) name!: string;
  }
  const db = await connect({ uri: t.server.uri, password: t.server.password, models: [Old] });
  onTestFinished(() => db.close());
  await t.raw("CREATE (:`Old one` {id: 1, name: 'a', _version: 1}), (:`Old one` {id: 2}), (:Other {name: 'b'})");
  await t.raw("CREATE (:_HolonCounter {label: 'Old one', next: 40})");
  await migrate((m) => [
    m.renameModel({ from: 'Old one', to: 'New`' }),
    m.renameProperty({ label: 'New`', from: 'name', to: 'full name' }),
  ]);
  expect(await column('MATCH (n:`New```) RETURN [labels(n), n.`full name`, n.name, n._version] ORDER BY n.id')).toEqual(
    [
      [['New`'], 'a', null, 3],
      [['New`'], null, null, 1],
    ],
  );
  expect(await column('MATCH (n:Other) RETURN n.name')).toEqual(['b']);
  expect(await column('MATCH (c:_HolonCounter) RETURN [c.label, c.next]')).toEqual([['New`', 40]]);
  const indexes =
    "SHOW INDEXES YIELD labelsOrTypes AS l, properties AS p, type, owningConstraint AS c WHERE l[0] IN ['Old one', 'New`']";
  expect(await column(`${indexes} RETURN [l[0], p[0], type, c IS NOT NULL] AS row ORDER BY row`)).toEqual([
    ['New`', 'full name', 'RANGE', true],
    ['New`', 'full name', 'TEXT', false],
    ['New`', 'id', 'RANGE', true],
  ]);
});

test('a copy that was read before a migration conflicts after it', async () => {
  @Model()
  class Note extends Entity {
    @Property('string') text!: string;
    @Property('string') title!: string;
  }
  await t.raw("CREATE (:Note {id: 1, _version: 1, title: 't'})-[:PART {_owned: true}]->(:Part {id: 1, a: 1})");
  const stale = (await Note.findById(1))!;
  await migrate((m) => [m.renameProperty({ label: 'Part', from: 'a', to: 'b' })]);
  stale.text = 'late';
  await expect(stale.push()).rejects.toThrow(ConflictError);
  expect(await column('MATCH (n:Part) RETURN properties(n)')).toEqual([{ id: 1, b: 1 }]);
});

test('a rename refuses to overwrite values or to mix two models', async () => {
  await t.raw('CREATE (:Part {a: 1}), (:Part {a: 1, b: 2}), (:Other)');
  await expect(migrate((m) => [m.renameProperty({ label: 'Part', from: 'a', to: 'b' })])).rejects.toThrow(
    /overwritten/,
  );
  await expect(migrate((m) => [m.renameModel({ from: 'Part', to: 'Other' })])).rejects.toThrow(/would be mixed/);
  expect(await column('MATCH (n:Part) RETURN n.a')).toEqual([1, 1]);
});

test('a renamed or turned edge keeps its order, its properties and its owner', async () => {
  await t.raw(`CREATE (a:Part {id: 1})-[:SUB {_owned: true, _position: 0, n: '7'}]->(:Part {id: 2}),
    (a)-[:SUB {_owned: true, _position: 1}]->(:Part {id: 3}), (:Other)-[:SUB]->(a)`);
  const edge = { parent: 'Part', type: 'IN', child: 'Part' };
  await migrate((m) => [
    m.renameEdge({ ...edge, type: 'SUB', to: 'IN' }),
    m.renameEdge({ ...edge, to: 'IN', toDirection: 'in' }),
    m.changeType({ edge: { ...edge, direction: 'in' }, property: 'n', from: 'string', to: 'integer' }),
  ]);
  expect(await column('MATCH (a)-[r]->(b) RETURN [a.id, type(r), properties(r), b.id] ORDER BY a.id')).toEqual([
    [2, 'IN', { _owner: true, _position: 0, n: 7 }, 1],
    [3, 'IN', { _owner: true, _position: 1 }, 1],
    [null, 'SUB', {}, 1],
  ]);
});

test('a type change alters nothing while one value would be rounded, and clears it only with consent', async () => {
  await t.raw("UNWIND [[1, '1'], [2, '2.5'], [3, '3']] AS row CREATE (:Part {id: row[0], n: row[1]})");
  const change = { label: 'Part', property: 'n', from: 'string', to: 'integer' } as const;
  const values = () => column('MATCH (p:Part) RETURN p.n ORDER BY p.id');
  await expect(migrate((m) => [m.changeType(change)], { batchSize: 1 })).rejects.toThrow(
    /1 value of Part.n .*\n.*"2.5" \(id 2\)/,
  );
  await expect(migrate((m) => [m.changeType({ ...change, convert: Number })])).rejects.toThrow(
    /must be a whole number/,
  );
  await expect(migrate((m) => [m.changeType({ ...change, unconvertible: 'clear' })])).rejects.toMatchObject({
    code: 'CONSENT_NEEDED',
  });
  expect(await values()).toEqual(['1', '2.5', '3']);
  await migrate(
    (m) => [
      m.changeType({ ...change, unconvertible: 'clear' }),
      m.fillProperty({ label: 'Part', property: 'n', type: 'integer', value: 0 }),
    ],
    { allowDataLoss: true },
  );
  expect(await values()).toEqual([1, 0, 3]);
  expect(await column('MATCH (p:Part) RETURN DISTINCT valueType(p.n)')).toEqual(['INTEGER NOT NULL']);
});

test('dropping deletes what is owned at any depth, and keeps what is shared or spared', async () => {
  await t.raw(`CREATE (s:Shared), (u:User {a: 1})-[:HAS {_owned: true}]->(:Part)<-[:OF {_owner: true}]-(:Deep)-[:L]->(s),
    (u)-[:HAS]->(:Part {kept: true}), (:User:Admin {a: 2}), (g:Gone)-[:X {_owned: true}]->(:Deep), (g)-[:L]->(s)`);
  await migrate(
    (m) => [
      m.dropEdges({ parent: 'User', type: 'HAS', child: 'Part' }),
      m.dropProperty({ label: 'User', property: 'a', except: ['Admin'] }),
      m.dropModel({ label: 'Gone' }),
    ],
    { allowDataLoss: true },
  );
  expect(
    await column("MATCH (n) WHERE NOT labels(n)[0] STARTS WITH '_' RETURN [labels(n)[0], n.a, n.kept] AS r ORDER BY r"),
  ).toEqual([
    ['Part', null, true],
    ['Shared', null, null],
    ['User', 2, null],
    ['User', null, null],
  ]);
  expect(await column('MATCH ()-[r]->() RETURN r')).toEqual([]);
});

test('a list becomes a single child only by keeping its first member, and back', async () => {
  await t.raw(
    `CREATE (u:User)-[:HAS {_owned: true, _position: 5}]->(:Part {id: 1}), (u)-[:HAS {_owned: true, _position: 2}]->(:Part {id: 2})`,
  );
  const edge = { parent: 'User', type: 'HAS', child: 'Part' };
  await expect(migrate((m) => [m.makeSingle(edge)])).rejects.toThrow(/extra: 'drop'/);
  await migrate((m) => [m.makeSingle({ ...edge, extra: 'drop' }), m.makeList(edge)], { allowDataLoss: true });
  expect(await column('MATCH (p:Part) OPTIONAL MATCH ()-[r]->(p) RETURN [p.id, r._position]')).toEqual([[2, 0]]);
});

test('a model joins a hierarchy only with distinct ids, and takes the counter when it leaves', async () => {
  await t.raw('CREATE (:Animal {id: 1}), (:Dog {id: 1, n: 1}), (:Dog {id: 2, n: 2}), (:Dog {n: 3})');
  const join = { label: 'Dog', add: 'Animal', id: 'id' };
  await expect(migrate((m) => [m.addLabel(join)])).rejects.toThrow(/also ids of Animal/);
  await migrate(
    (m) => [
      m.addLabel({ ...join, taken: 'renumber' }),
      m.assignIds({ label: 'Animal' }),
      m.removeLabel({ label: 'Dog', remove: 'Animal' }),
    ],
    { allowDataLoss: true },
  );
  expect(await column('MATCH (d:Dog) RETURN [labels(d), d.id] ORDER BY d.n')).toEqual(
    [3, 2, 4].map((id) => [['Dog'], id]),
  );
  expect(await column("MATCH (c:_HolonCounter {label: 'Dog'}) RETURN c.next")).toEqual([4]);
});
