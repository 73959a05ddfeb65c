import { Child, ConflictError, Entity, Labels, Model, NotFoundError, Property, UniqueError } from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { make } from '../support/library.js';

@Model({ persistent: false, id: false })
class Note extends Entity<string> {
  @Property('string') text!: string;
}

@Model({
  id: false,
  access: { read: true, update: true, remove: true, create: () => ({ NOT: { name: 'forbidden' } }) },
})
class Place extends Entity<string> {
  @Property('string') name!: string;
  @Property('integer') visits!: number | null;
  @Child(() => [Note]) notes!: Note[];
}

@Model({ unique: [['row', 'number']] })
class Seat extends Entity<string> {
  @Property('string', { key: true, name: 'seatCode' }) code!: string;
  @Property('string') row!: string;
  @Property('integer') number!: number;
  @Child(() => Place, { nullable: true }) place!: Place | null;
  @Labels(['Listed', 'Sold']) states!: string[];
}

@Model()
class Thing extends Entity {
  @Labels() tags!: string[];
}

const t = useDatabase([Seat, Thing]);
const seats = () =>
  t.raw('MATCH (s:Seat) RETURN s.seatCode AS code, s.number AS number, COUNT { (s)--() } AS edges ORDER BY code');

describe('a key', () => {
  test('is the id under its own name, and a push changes it while the node and its edges stay', async () => {
    await expect(new Seat().push()).rejects.toThrow(/^code: Code is required\.$/);
    await make(Seat, { code: 'a', place: make(Place, { name: 'hall' }) }).push();
    const [seat, stale] = [(await Seat.findById('a'))!, (await Seat.findById('a'))!];
    seat.code = 'b';
    expect(seat.id).toBe('b');
    await seat.push();
    seat.number = 2;
    await seat.push();
    expect(await seats()).toEqual([{ code: 'b', number: 2, edges: 1 }]);
    await expect(Object.assign(stale, { number: 3 }).push()).rejects.toThrow('or its key was changed');
    await expect(make(Seat, { code: 'b' }).push()).rejects.toThrow('code: Code must be unique');
  });

  test('of several fields names them all when it is taken, and two objects can exchange theirs', async () => {
    const [a, b] = ['a', 'b'].map((code, number) => make(Seat, { code, row: 'R', number }));
    await Seat.pushAll([a, b]);
    b.number = 0;
    const error = await b.push().catch((each) => each);
    expect(error).toBeInstanceOf(UniqueError);
    expect(error.problems.map(({ path }: { path: string }) => path)).toEqual(['row', 'number']);
    a.number = 1;
    await Seat.pushAll([a, b]);
    expect((await seats()).map(({ number }) => number)).toEqual([1, 0]);
  });
});

describe('a model with id: false', () => {
  const stored = () =>
    t.raw(
      'MATCH (n:Place|Note) RETURN elementId(n) AS id, [key IN keys(n) WHERE NOT key STARTS WITH "_"] AS keys ORDER BY labels(n)[0] DESC',
    );

  test('stores no id and no constraint, and its objects get their element ids from the push', async () => {
    const place = await make(Place, { name: 'hall', notes: [make(Note, { text: 'cold' })] }).push();
    expect(await stored()).toEqual([
      { id: place.id, keys: ['name'] },
      { id: place.notes[0].id, keys: ['text'] },
    ]);
    expect(await t.raw("SHOW CONSTRAINTS YIELD labelsOrTypes WHERE labelsOrTypes[0] IN ['Place', 'Note']")).toEqual([]);
    place.notes = [make(Note, { text: 'warm' })];
    await place.push();
    expect((await Place.findById(place.id))!.notes.map(({ id, text }) => [id, text])).toEqual([
      [place.notes[0].id, 'warm'],
    ]);
    await place.remove();
    expect(await stored()).toEqual([]);
    await expect(make(Place, { id: 'mine' }).push()).rejects.toThrow('id: false');
  });

  test('writes, links and removes only while the node has its label and every value that was read', async () => {
    await t.raw("CREATE (:Place {name: 'hall'})");
    const place = await Place.findOneOrFail();
    await t.raw("MATCH (p:Place) SET p.name = 'another'");
    await expect(make(Seat, { code: 'a', place }).push()).rejects.toThrow(ConflictError);
    await expect(place.remove()).rejects.toThrow(ConflictError);
    place.visits = 1;
    await expect(place.push()).rejects.toThrow('has had its name changed');
    await t.raw("MATCH (p:Place) SET p.name = 'hall' REMOVE p:Place");
    await expect(place.push()).rejects.toThrow(NotFoundError);
    expect(await t.raw("MATCH (p {name: 'hall'}) RETURN keys(p) AS keys")).toEqual([{ keys: ['name'] }]);
  });

  test('is held to its create rule', async () => {
    const create = (name: string) => t.db.as({}, () => make(Place, { name }).push());
    await expect(create('forbidden')).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    await create('hall');
    expect(await stored()).toHaveLength(1);
  });
});

describe('@Labels', () => {
  const labels = async () => (await t.raw('MATCH (n:Seat|Thing) RETURN labels(n) AS labels'))[0].labels.sort();

  test('reads and writes the listed labels, and leaves the others', async () => {
    await make(Seat, { code: 'a', states: ['Listed'] }).push();
    await t.raw('MATCH (s:Seat) SET s:Foreign');
    const seat = await Seat.findOneOrFail();
    expect(seat.states).toEqual(['Listed']);
    seat.states = ['Sold'];
    await seat.push();
    expect(await labels()).toEqual(['Foreign', 'Seat', 'Sold']);
    seat.states.push('Foreign');
    await expect(seat.push()).rejects.toThrow('states: States must hold only Listed, Sold');
  });

  test('with no list takes any text as a name, except a model’s label or Holon’s own', async () => {
    const odd = "a`:Seat b' }) DETACH DELETE n //";
    await make(Thing, { tags: [odd] }).push();
    const thing = await Thing.findOneOrFail();
    expect([thing.tags, await labels()]).toEqual([[odd], ['Thing', odd]]);
    for (const label of ['Seat', '_HolonCounter', '']) {
      await expect(Object.assign(thing, { tags: [label] }).push()).rejects.toThrow('tags: Tags cannot hold');
    }
    await Object.assign(thing, { tags: [] }).push();
    expect(await labels()).toEqual(['Thing']);
  });
});
