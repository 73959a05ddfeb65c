import { changes, Entity, Model, OutcomeUnknownError, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { proxied } from '../faults/proxied.js';
import { useDatabase } from '../support/database.js';
import { make } from '../support/library.js';
import { Actor, edgesIn, Film, Review } from './models.js';

@Model({ id: false })
class Sighting extends Entity<string> {
  @Property('integer') count!: number;
}

const t = useDatabase([Actor, Sighting]);
const edges = edgesIn(t);
const sightings = () => t.raw('MATCH (s:Sighting) RETURN s.count AS count');

test.each(['before', 'after'] as const)(
  'a push through a @Parent that is cut off %s its commit is applied once',
  async (fault) => {
    const { db, proxy } = await proxied(t, { models: [Actor] });
    const up = await make(Film, { title: 'up', reviews: [make(Review, { text: 'a' })] }).push({ db });
    const review = make(Review, { id: 50, text: 'b', film: await Film.findOneOrFail({ db }) });
    proxy.arm(fault);
    await review.push({ db });
    expect([await edges('REVIEWS'), changes(review), review.film!.id]).toEqual([
      ['up>a _position=0', 'up>b _position=1'],
      {},
      up.id,
    ]);
  },
);

test('a change of key whose answer is lost is recognised under the new key', async () => {
  const { db, proxy } = await proxied(t, { models: [Actor] });
  const film = await make(Film, { title: 'up' }).push({ db });
  film.title = 'Up';
  proxy.arm('after');
  await film.push({ db });
  expect([changes(film), await t.raw('MATCH (f:Film) RETURN f.title AS title')]).toEqual([{}, [{ title: 'Up' }]]);
});

test('a keyless object is never created twice, and a change to one is recognised', async () => {
  const { db, proxy } = await proxied(t, { models: [Sighting] });
  const sighting = make(Sighting, { count: 1 });
  proxy.arm('after');
  await expect(sighting.push({ db })).rejects.toThrow(OutcomeUnknownError);
  await expect(sighting.push({ db })).rejects.toThrow(OutcomeUnknownError);
  expect(await sightings()).toEqual([{ count: 1 }]);
  const found = await Sighting.findOneOrFail({ db });
  found.count++;
  proxy.arm('after');
  await found.push({ db });
  expect(await sightings()).toEqual([{ count: 2 }]);
});

test('in a transaction, the lost commit of a new keyless object is recognised by its element id', async () => {
  const { db, proxy } = await proxied(t, { models: [Sighting] });
  proxy.arm('after');
  const { id } = await db.transaction(() => make(Sighting, { count: 1 }).push({ db }));
  expect(await t.raw('MATCH (s:Sighting) RETURN elementId(s) AS id')).toEqual([{ id }]);
});
