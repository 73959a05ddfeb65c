import { Exclude, Expose, Transform } from 'class-transformer';
import { Child, FormModel, Model, Property, toXml, UsageError } from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { User, Values } from '../../documents/models.js';

describe('keys', () => {
  test('match in any letter case, and in snake or kebab case', async () => {
    for (const key of ['WholeNumber', 'whole_number', 'WHOLE-NUMBER']) {
      expect((await Values.fromObject({ [key]: 1 })).wholeNumber).toBe(1);
    }
  });

  test('are refused where they could mean two fields', async () => {
    @Model()
    class Twins extends FormModel {
      @Property('string') userName!: string;
      @Property('string') username!: string;
    }
    expect(await Twins.fromObject({ username: 'a' })).toMatchObject({ username: 'a', userName: null });
    await expect(Twins.fromObject({ user_name: 'a' })).rejects.toThrow(/may mean userName or username/);
  });

  test('that are unknown are ignored and reported, or refused when strict', async () => {
    const [data, unknown] = [{ nmae: 'a', address: { city: 1 }, _id: 3 }, [] as unknown[]];
    await User.fromObject(data, { onUnknown: (...args) => unknown.push(args) });
    expect(unknown).toEqual([
      ['nmae', 'a'],
      ['_id', 3],
      ['address.city', 1],
    ]);
    await expect(User.fromObject(data, { strict: true })).rejects.toThrow(/nmae: .*Did you mean "name"/);
  });

  test('never set a readonly field, and may set a hidden one', async () => {
    const user = await User.fromObject({ role: 'admin', pass: 'secret' }, { strict: true });
    expect(user).toMatchObject({ role: 'member', pass: 'secret' });
    expect(JSON.stringify(user) + toXml(user)).not.toMatch(/secret|pass/);
  });

  test('outside the scenario set nothing, at any depth', async () => {
    const data = { name: 'a', age: 3, address: { zip: '1', line1: 'x' }, allBooks: [{}] };
    const user = await User.fromObject(data, { scenario: 'profile' });
    expect(user.toJSON()).toMatchObject({ name: 'a', age: null, address: { zip: '1', line1: null }, allBooks: [] });
    await expect(User.fromObject(data, { scenario: 'profile', strict: true })).rejects.toMatchObject({
      problems: [{ path: 'age' }, { path: 'allBooks' }, { path: 'address.line1' }],
    });
    await expect(User.fromObject(data, { scenario: 'profil' })).rejects.toBeInstanceOf(UsageError);
  });
});

describe("class-transformer's decorators", () => {
  @Exclude()
  @Model()
  class Card extends FormModel {
    @Expose() @Property('string') last4!: string;
    @Property('string') number!: string;
  }

  @Model()
  class Account extends FormModel {
    @Expose({ name: 'e-mail address' })
    @Transform(({ value }) => value?.toLowerCase(), { toClassOnly: true })
    @Property('string')
    email!: string;
    @Exclude({ toPlainOnly: true }) @Property('string') token!: string;
    @Expose({ groups: ['staff'] }) @Property('integer') score!: number;
    @Transform(({ value }) => `#${value}`, { toPlainOnly: true, groups: ['staff'] }) @Property('integer') rank!: number;
    @Child(() => Card) card!: Card;

    @Expose() get domain() {
      return this.email.split('@')[1];
    }

    @Expose({ toClassOnly: true }) set ranking(text: string) {
      this.rank = 0;
      if (text !== 'top') throw new Error('No such ranking');
    }
  }
  const data = { 'e-mail address': 'A@B.test', token: 't', score: '5', rank: 2, card: { last4: '1', number: '2' } };

  test('rename, leave out and transform fields in both directions', async () => {
    const account = await Account.fromObject(data);
    expect(account).toMatchObject({ email: 'a@b.test', token: 't', score: null, card: { last4: '1', number: null } });
    expect(account.toJSON()).toEqual({ 'e-mail address': 'a@b.test', rank: 2, card: { last4: '1' }, domain: 'b.test' });
    expect((await Account.fromXml(toXml(account), { strict: true })).toJSON()).toEqual(account.toJSON());
  });

  test('follow groups', async () => {
    const account = await Account.fromObject(data, { groups: ['staff'] });
    expect(account.toJSON({ groups: ['staff'] })).toMatchObject({ score: 5, rank: '#2' });
    expect(account.toJSON()).not.toHaveProperty('score');
  });

  test('leave the object unchanged when a setter throws', async () => {
    const into = await Account.fromObject(data);
    await expect(Account.fromObject({ token: 'u', ranking: 'x' }, { into })).rejects.toThrow('No such ranking');
    expect(into).toMatchObject({ token: 't', rank: 2 });
  });
});
