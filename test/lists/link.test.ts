import { IsNotEmpty } from 'class-validator';
import {
  Child,
  ConflictError,
  changes,
  Entity,
  edgeOf,
  link,
  Model,
  NotFoundError,
  Property,
  timestamps,
  UniqueError,
  unlink,
  ValidationError,
  versionOf,
} from 'holon-ogm';
import neo4j, { type ProfiledPlan } from 'neo4j-driver';
import { describe, expect, test } from 'vitest';
import { proxied } from '../faults/proxied.js';
import { useDatabase } from '../support/database.js';
import { census, column, sentBy } from '../support/graph.js';
import { make, names } from '../support/library.js';
import { useRoundTrips } from '../support/round-trips.js';
import { Diary, diaries, Firm, firms, Person, stored } from './models.js';

@Model()
class Bank extends Firm {}

@Model({ persistent: false, keepId: true, behaviours: [timestamps({ updated: false })] })
class Remark extends Entity {
  @Property('string', { unique: true }) @IsNotEmpty() name!: string;
  @Property('datetime') createdAt!: Date;
}

@Model({ persistent: false, keepId: true })
class Section extends Entity {
  @Child(() => [Firm]) clients!: Firm[];
}

@Model({ behaviours: [timestamps({ created: false })] })
class Report extends Entity {
  @Property('string', { required: true }) title!: string;
  @Property('datetime') updatedAt!: Date;
  @Child(() => [Remark]) remarks!: Remark[];
  @Child(() => [Bank]) banks!: Bank[];
  @Child(() => Section) section!: Section;
}

@Model()
class Agent extends Entity {
  @Property('integer', { default: 0 }) updates!: number;
  @Child(() => [Firm]) clients!: Firm[];
  @Child(() => [Diary]) diaries!: Diary[];

  beforeUpdate() {
    this.updates++;
  }
}

@Model({ access: { read: true, create: true, update: () => ({ open: true }) } })
class Club extends Entity {
  @Property('boolean', { default: true }) open!: boolean;
  @Child(() => [Firm]) clients!: Firm[];
}

const MODELS = [Person, Report, Agent, Club];
const t = useDatabase(MODELS);
const trips = useRoundTrips(t, MODELS);
const report = () => make(Report, { title: 'r' }).push();
const remark = (name: string) => make(Remark, { name });

async function storedFirms(...given: string[]): Promise<Firm[]> {
  const made = firms(...given);
  await Firm.pushAll(made);
  return made;
}

describe('round trips', () => {
  test('link and unlink take one, for objects, ids, new members and edge properties', async () => {
    const person = await new Person().push({ db: trips.db });
    const [a, b, c] = firms(...'abc');
    await Firm.pushAll([a, b, c], { db: trips.db });
    const [diary] = diaries('d');
    for (const call of [
      () => link(person, 'clients', a),
      () => link(person, 'clients', [c.id, ...firms('n'), b.id, c.id]),
      () => link(person, 'jobs', a.id, { edge: { year: 1 } }),
      () => link(person, 'diaries', [diary, ...diaries('e')]),
      () => unlink(person, 'clients', [a, b.id]),
      () => unlink(person, 'clients', a),
      () => unlink(person, 'diaries', diary),
    ])
      expect(await trips.count(call)).toBe(1);
    expect([await stored(t, 'CLIENTS'), await stored(t, 'JOBS'), await stored(t, 'DIARIES')]).toEqual([
      'c n c',
      'a1',
      'e',
    ]);
    expect([names(person.clients), edgeOf(person, 'jobs', 0).year, versionOf(person)]).toEqual([[...'cnc'], 1, 7]);
    person.clients.reverse().pop();
    await person.push({ db: trips.db });
    expect([await stored(t, 'CLIENTS'), (await census(t)).Diary]).toEqual(['c n', 1]);
  });

  test('so they do on a stale object, which stays stale', async () => {
    const person = await new Person().push();
    const stale = await Person.findOneOrFail({ depth: 0 });
    await link(person, 'clients', firms('a'));
    expect(await trips.count(() => link(stale, 'clients', firms('b')))).toBe(1);
    expect(await trips.count(() => unlink(stale, 'clients', person.clients[0]))).toBe(1);
    await expect(Object.assign(stale, { name: 'x' }).push()).rejects.toThrow(ConflictError);
  });

  test('so they do with timestamps, a validator of the new member, and on an owned object', async () => {
    const held = make(Report, { title: 'r' });
    held.section.clients = firms('a');
    await held.push();
    await t.raw('MATCH (r:Report) SET r.updatedAt = datetime({epochMillis: 0})');
    await held.pull();
    expect(await trips.count(() => link(held, 'remarks', remark('x')))).toBe(1);
    expect(await trips.count(() => link(held.section, 'clients', firms('b')))).toBe(1);
    expect(await trips.count(() => unlink(held.section, 'clients', held.section.clients[0]))).toBe(1);
    expect([held.updatedAt.getTime() > 0, held.remarks[0].createdAt instanceof Date]).toEqual([true, true]);
    expect([held.toJSON(), versionOf(held), changes(held)]).toEqual([(await Report.findOneOrFail()).toJSON(), 4, {}]);
  });

  test.each([Agent, Club])('where a hook or a rule must see the object, they take three (%o)', async (model) => {
    const held = await new (model as typeof Agent)().push();
    const [a] = await storedFirms('a');
    expect(await trips.count(() => link(held, 'clients', [a.id, ...firms('b')]))).toBeLessThanOrEqual(3);
    expect(await trips.count(() => unlink(held, 'clients', a))).toBeLessThanOrEqual(3);
    expect([await stored(t, 'CLIENTS'), names(held.clients), versionOf(held)]).toEqual(['b', ['b'], 3]);
  });
});

test('the statements', async () => {
  const person = await new Person().push();
  const [firm] = await storedFirms('a');
  const sent = async (call: () => Promise<void>) => (await sentBy(t, call)).join().replace(/^(CYPHER 5)?\n/, '');
  expect(await sent(() => link(person, 'clients', firm))).toMatchInlineSnapshot(`
    "MATCH (found:Person {id: $rows.root}) SET found._lock = true REMOVE found._lock WITH collect(found) AS locked
    WITH locked[0] AS n, datetime.realtime() AS now WHERE size(locked) = 1 AND n.id = $rows.id
      AND coalesce(n._HolonCancelled, 0) < $rows.sent
    WITH n, COLLECT { UNWIND $rows.find0 AS id OPTIONAL MATCH (m:Firm {id: id}) RETURN m } AS nodes, CASE WHEN CASE WHEN COUNT { (n)-[:CLIENTS]->() } > 1000 THEN NOT EXISTS { MATCH (n)-[r:CLIENTS]->() WITH r LIMIT 16 WHERE toInteger(r._position) >= now.epochSeconds * 1000000 + now.microsecond } END THEN now.epochSeconds * 1000000 + now.microsecond
      ELSE reduce(next = 0, at IN [(n)-[r:CLIENTS]->() | toInteger(r._position)] | CASE WHEN at >= next THEN at + 1 ELSE next END) END AS start
    WHERE size(nodes) = $rows.count1 AND all(m IN nodes WHERE m IS NOT NULL)
    FOREACH (row IN $rows.links | FOREACH (m IN [nodes[row[0]]] | CREATE (n)-[r:CLIENTS {_position: start + row[1]}]->(m)))
    SET n._version = coalesce(n._version, 0) + 1, n._write = $rows.token, n._HolonSent = CASE WHEN n._HolonSent > $rows.sent THEN n._HolonSent ELSE $rows.sent END
    RETURN [[[[n._write, n._version, 0, n.id], [], [start]]]]"
  `);
  expect(await sent(() => unlink(person, 'clients', firm))).toMatchInlineSnapshot(`
    "MATCH (found:Person {id: $rows.root}) SET found._lock = true REMOVE found._lock WITH collect(found) AS locked
    WITH locked[0] AS n WHERE size(locked) = 1 AND n.id = $rows.id
      AND coalesce(n._HolonCancelled, 0) < $rows.sent
    CALL (n) { UNWIND $rows.ids AS id MATCH (m:Firm {id: id}) CALL (n, m) { MATCH (n)-[r:CLIENTS]->(m) RETURN r } RETURN collect([r, m, id]) AS changes }
    FOREACH (r IN [each IN changes | each[0]] | DELETE r)
    FOREACH (once IN changes[..1] | SET n._version = coalesce(n._version, 0) + 1, n._write = $rows.token, n._HolonSent = CASE WHEN n._HolonSent > $rows.sent THEN n._HolonSent ELSE $rows.sent END)
    RETURN [[[[n._write, n._version, 0, n.id], [], [[each IN changes | each[2]]]]]]"
  `);
});

describe('one statement keeps the rules of a push', () => {
  test('what is invalid, missing, of another class or not unique is refused, and nothing is written', async () => {
    const held = await report();
    const [firm] = await storedFirms('a');
    await link(held, 'remarks', remark('taken'));
    await expect(link(held, 'remarks', [remark('x'), remark('')])).rejects.toMatchObject({
      problems: [{ path: 'remarks.1.name' }],
    });
    await expect(link(held, 'remarks', remark('taken'))).rejects.toThrow(UniqueError);
    await expect(link(held, 'banks', [new Bank(), 987654])).rejects.toThrow(NotFoundError);
    await expect(link(held, 'banks', firm.id)).rejects.toThrow(NotFoundError);
    await t.raw('MATCH (r:Report) REMOVE r.title');
    await expect(link(held, 'banks', new Bank())).rejects.toThrow(ValidationError);
    await expect(unlink(held, 'remarks', held.remarks[0])).rejects.toThrow(ValidationError);
    expect([await census(t), await column(t, 'MATCH (r:Report) RETURN r._version')]).toEqual([
      { Report: 1, Firm: 1, Remark: 1 },
      [2],
    ]);
    await Report.removeById(held.id);
    await expect(link(held, 'banks', new Bank())).rejects.toThrow(NotFoundError);
    await expect(unlink(held, 'banks', 1)).rejects.toThrow(NotFoundError);
  });

  test('an owned object that has moved is changed under the lock and version of its new root', async () => {
    const [from, to] = [make(Report, { title: 'from' }), await report()];
    from.section.clients = firms('a');
    await from.push();
    const section = await Section.findOneOrFail();
    [to.section, from.section] = [from.section, null!];
    await Report.pushAll([from, to]);
    await link(section, 'clients', firms('b'));
    expect(await column(t, 'MATCH (r:Report) RETURN r._version ORDER BY r.title')).toEqual([2, 3]);
  });

  test.each([Person, Agent])(
    'an owned member that is unlinked and linked again keeps all it had (%o)',
    async (model) => {
      const [from, to] = [
        await make(model as typeof Agent, { diaries: diaries('a') }).push(),
        await new Person().push(),
      ];
      await t.raw("MATCH (d:Diary) SET d.undeclared = 'kept'");
      const [diary] = from.diaries;
      await unlink(from, 'diaries', diary.id);
      expect((await census(t)).Diary).toBeUndefined();
      await link(to, 'diaries', diary);
      expect(await column(t, 'MATCH (:Person)-->(d:Diary) RETURN d.name + d.undeclared')).toEqual(['akept']);
    },
  );

  test.each([Person, Agent])('parallel links leave the object current, and its list in order (%o)', async (model) => {
    const person = await new (model as typeof Agent)().push();
    const members = await storedFirms(...'abcdefghijklmnop');
    await Promise.all(members.map((firm) => link(person, 'clients', firm)));
    expect([names(person.clients).join(' '), versionOf(person)]).toEqual([await stored(t, 'CLIENTS'), 17]);
    expect(await column(t, 'MATCH ()-[r:CLIENTS]->() RETURN count(DISTINCT r._position)')).toEqual([16]);
  });

  test.each(['before', 'after'] as const)('a connection that is cut %s it applies it once', async (fault) => {
    const { db, proxy } = await proxied(t);
    const person = await make(Person, { clients: firms('a'), diaries: diaries('d') }).push({ db });
    const [b] = await storedFirms('b');
    await t.raw("MATCH (p:Person) SET p._write = 'of another process'");
    for (const call of [
      () => link(person, 'clients', [b.id, ...firms('c')], { db }),
      () => unlink(person, 'clients', person.clients[0], { db }),
      () => unlink(person, 'diaries', person.diaries[0], { db }),
    ]) {
      proxy.arm(fault);
      await call();
    }
    person.clients.reverse();
    await person.push({ db });
    expect([proxy.faults, await stored(t, 'CLIENTS'), person.diaries, versionOf(person)]).toEqual([3, 'c b', [], 5]);
  });
});

describe('a long list', () => {
  const LONG = 3000;
  const fill = (label: string, id: number, length: number) =>
    t.raw(
      `CREATE (p:${label} {id: $id}) FOREACH (at IN range(0, $length - 1) |
         CREATE (p)-[:CLIENTS {_position: at}]->(:Firm {id: $id * 10000 + at, name: 'old'}))`,
      { id: BigInt(id), length: BigInt(length) },
    );
  const hitsOf = ({ dbHits, children }: ProfiledPlan): number =>
    children.reduce((sum, each) => sum + hitsOf(each), dbHits);

  /** The database hits of what a call sends. The call is rolled back, and then its statements are profiled. */
  async function cost(call: () => Promise<void>): Promise<number> {
    t.statements.length = 0;
    await expect(t.db.transaction(() => call().then(() => Promise.reject(new Error('back'))))).rejects.toThrow('back');
    const driver = neo4j.driver(t.server.uri, neo4j.auth.basic(t.server.username, t.server.password));
    try {
      const transaction = await driver.session().beginTransaction();
      let hits = 0;
      for (const { text, parameters } of t.statements) {
        const { summary } = await transaction.run(text.replace(/^(CYPHER 5)?/, '$1 PROFILE '), parameters);
        hits += hitsOf(summary.profile as ProfiledPlan);
      }
      await transaction.rollback();
      return hits;
    } finally {
      await driver.close();
    }
  }

  test.each([Person, Agent])('costs link and unlink no more than three times a short one (%o)', async (model) => {
    const [firm] = await storedFirms('new');
    const costs: number[][] = [];
    for (const [id, length] of [
      [901, 3],
      [902, LONG],
    ]) {
      await fill(model.name, id, length);
      const held = (await (model as typeof Agent).findById(id, { depth: 0 })) as Agent;
      costs.push([
        await cost(() => link(held, 'clients', firm)),
        await cost(() => unlink(held, 'clients', id * 10000 + 1)),
      ]);
    }
    for (const at of [0, 1]) expect(costs[1][at]).toBeLessThanOrEqual(3 * costs[0][at]);
  });

  test('keeps its order when other programs append too', async () => {
    await fill('Person', 901, LONG);
    const person = await Person.findOneOrFail({ depth: 0 });
    let id = 800n;
    const append = (name: string, position: string) =>
      t.raw(
        `MATCH (p:Person)-[r:CLIENTS]->() WITH p, max(r._position) AS last
         CREATE (p)-[:CLIENTS {_position: ${position}}]->(:Firm {id: 9000000 + $id, name: $name})`,
        { name, id: id++ },
      );
    await append('a', 'timestamp()');
    await link(person, 'clients', firms('b', 'c'));
    await append('d', 'last + 1');
    await link(person, 'clients', firms('e'));
    await append('f', 'last * 2');
    await link(person, 'clients', firms('g'));
    await link(person, 'clients', firms('h'));
    expect(names((await Person.findOneOrFail()).clients.slice(LONG - 1))).toEqual(['old', ...'abcdefgh']);
  });
});
