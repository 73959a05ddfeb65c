import { Child, edgeOf, FormModel, LimitError, Model, Property, toXml } from 'holon-ogm';
import { expect, test } from 'vitest';
import { Book, Comic, User } from '../../documents/models.js';

@Model()
class Step extends FormModel {
  @Property('integer') step!: number;
  @Child(() => Step, { nullable: true }) left!: Step | null;
  @Child(() => Step, { nullable: true }) right!: Step | null;
}

function chain(length: number, sides: ('left' | 'right')[]): Step {
  let top: Step | null = null;
  for (let step = length; step > 0; step--) {
    const next: Step = Object.assign(Step.empty(), { step });
    for (const side of sides) next[side] = top;
    top = next;
  }
  return top!;
}

const copiesOf = async (user: User) => [await User.fromJson(JSON.stringify(user)), await User.fromXml(toXml(user))];

test('a child that nobody wrote to is written as null', () => {
  const user = User.empty();
  expect(user.address.zip).toBeNull();
  expect(user.toJSON()).toMatchObject({ id: null, address: null, allBooks: [] });
});

test('new objects keep their identity, their class and their edge properties', async () => {
  const [user, comic] = [User.empty(), Object.assign(Comic.empty(), { panels: 9 })];
  Object.assign(user, { favouriteBook: comic, loans: [comic, Book.empty(), comic], friends: [user] });
  edgeOf(user, 'loans', 2).due = '2020-12-31';
  for (const copy of await copiesOf(user)) {
    expect(copy.friends[0]).toBe(copy);
    expect(copy.favouriteBook).toBeInstanceOf(Comic);
    expect(copy.loans.map((book) => book === copy.favouriteBook)).toEqual([true, false, true]);
    expect([0, 1, 2].map((at) => edgeOf(copy, 'loans', at).due)).toEqual([null, null, '2020-12-31']);
    expect(copy.toJSON()).toEqual(user.toJSON());
  }
  expect(await Book.fromXml(toXml(comic))).toBeInstanceOf(Comic);
  expect((await Book.listFromXml(toXml([comic])))[0]).toBeInstanceOf(Comic);
  await expect(Book.fromObject({ $type: 'User' })).rejects.toThrow(/must be Book or Comic/);
});

test('a shared object is written in full wherever it appears', () => {
  expect(chain(2, ['left', 'right']).toJSON()).toMatchObject({ left: { step: 2 }, right: { step: 2 } });
});

test('a graph with exponentially many paths is written with each object once', async () => {
  const copy = await Step.fromJson(JSON.stringify(chain(60, ['left', 'right'])));
  expect(copy.left!.right).toBe(copy.right!.left);
  const users = Array.from({ length: 50 }, (_, at) => Object.assign(User.empty(), { name: `user ${at}` }));
  for (const user of users) user.friends = [...users];
  expect(JSON.stringify(users[0]).match(/"name"/g)).toHaveLength(50);
  for (const { friends } of await copiesOf(users[0])) expect(friends[7].friends[49]).toBe(friends[49]);
});

test('plain data that holds itself, or one part many times, is read once', async () => {
  const data: Record<string, unknown> = { step: 1 };
  Object.assign(data, { left: data, right: data });
  const step = await Step.fromObject(data);
  expect([step.left === step, step.right === step]).toEqual([true, true]);
});

test('what is written at the depth limit reads back, and one level more is refused', async () => {
  expect((await Step.fromXml(toXml(chain(500, ['left'])))).step).toBe(1);
  expect((await Step.fromJson(JSON.stringify(chain(500, ['left'])))).step).toBe(1);
  expect(() => chain(501, ['left']).toJSON()).toThrow(LimitError);
});

test('a deep chain needs no stack once the limit is raised', async () => {
  const [top, options] = [chain(12_000, ['left']), { maxDepth: 12_000 }];
  const json = `${'{"left":'.repeat(11_999)}{"step":12000}${'}'.repeat(11_999)}`;
  for (let last of [await Step.fromXml(toXml(top, options), options), await Step.fromJson(json, options)]) {
    while (last.left) last = last.left;
    expect(last.step).toBe(12_000);
  }
});
