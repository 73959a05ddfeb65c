import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { Actor, Film, GRAPH, MODELS, Note, PREMIERE } from '../values/models.js';
import { connectWith, drained, startReceiver } from './receiver.js';

const t = useDatabase(MODELS);

async function listening() {
  await t.raw(GRAPH);
  const receiver = await startReceiver();
  const db = await connectWith(t, { endpoints: [receiver.endpoint] }, MODELS);
  return { db, events: async () => (await drained(db, receiver)).map(({ data }) => data) };
}

test('an event holds stored forms and labels, and only names a lazy property', async () => {
  const { db, events } = await listening();
  await Object.assign((await Film.findById('Matrix', { db }))!, { plot: 'New', marks: ['Silent'] }).push();
  const [{ object, changes }] = await events();
  expect(object).toMatchObject({ id: 'Matrix', title: 'Matrix', budget: 6300, premiere: PREMIERE, marks: ['Silent'] });
  expect(object).not.toHaveProperty('plot');
  expect(changes).toEqual([{ model: 'Film', id: 'Matrix', action: 'update', fields: ['plot', 'marks'] }]);
});

test('a rename ends the events of the old key before another object takes that', async () => {
  const { db, events } = await listening();
  const [matrix, alien] = await Film.findByIds(['Matrix', 'alien'], { db });
  [matrix.title, alien.title] = ['alien', 'Matrix'];
  await Film.pushAll([matrix, alien]);
  const all = await events();
  expect(all.filter(({ id }) => id === 'alien')).toEqual([
    { model: 'Film', id: 'alien', version: 1, renamedTo: 'Matrix' },
    expect.objectContaining({
      renamedFrom: 'Matrix',
      object: expect.objectContaining({ title: 'alien', budget: 6300 }),
    }),
  ]);
  expect(all).toHaveLength(4);
});

test('a change through a @Parent is an update of the parent, and a keyless object has its id', async () => {
  const { db, events } = await listening();
  const alien = await Film.findOneOrFail({ db, where: { title: 'alien' }, include: ['cast'] });
  alien.cast.push((await Actor.findById('Carrie', { db }))!);
  await alien.push();
  expect(await events()).toMatchObject([{ id: 'Carrie', object: { films: [{ id: 'alien' }] } }]);
  const note = await Object.assign(new Note(), { text: 'b' }).push({ db });
  expect(await events()).toMatchObject([{ id: note.id, object: { id: note.id, text: 'b' } }]);
});
