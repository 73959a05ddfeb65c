import {
  ArrayMaxSize,
  IsDefined,
  IsEmail,
  IsOptional,
  Length,
  MinLength,
  Validate,
  ValidateIf,
  ValidateNested,
  ValidatorConstraint,
} from 'class-validator';
import { Child, changes, Entity, FormModel, Model, Property, ValidationError } from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

let visits = 0;

@ValidatorConstraint({ name: 'isFree', async: true })
class IsFree {
  async validate(name: unknown) {
    visits++;
    return name !== 'taken';
  }
}

@Model(false)
class Site extends Entity {
  @IsOptional() @Length(5, 5) @Property('string', { label: 'ZIP code' }) zip!: string;
}

@Model()
class Member extends Entity {
  @Validate(IsFree, { message: '$property "$value" is taken' }) @Property('string', { required: true }) name!: string;
  @IsOptional() @IsEmail() @Property('string') email!: string;
  @MinLength(8, { groups: ['signUp'], message: '$value is short' }) @Property('string', { hidden: true }) pass!: string;
  @Property('string', { enum: ['free', 'paid'] }) plan!: string;
  @IsOptional() @MinLength(2, { each: true }) @Property(['string']) tags!: string[];
  @IsDefined({ groups: ['delivery'] }) @ValidateNested() @Child(() => Site) site!: Site;
  @IsOptional() @ArrayMaxSize(50) @ValidateNested({ each: true }) @Child(() => [Member]) friends!: Member[];
}

@Model()
class Plain extends Entity {
  @Property('string') text!: string;
}

@Model({ scenarios: { login: ['email'], signUp: ['email', 'company', 'vat'] } })
class Form extends FormModel {
  @IsEmail() @Property('string', { required: true, label: 'E-mail' }) email!: string;
  @Property('boolean') company!: boolean;
  @ValidateIf((form: Form) => form.company) @Length(9, 9, { groups: ['signUp'] }) @Property('string') vat!: string;
}

async function problemsOf(work: Promise<unknown>): Promise<string[]> {
  const error: unknown = await work.then(() => null).catch((thrown) => thrown);
  if (error !== null && !(error instanceof ValidationError)) throw error;
  return error?.problems.map(({ path, rule }) => `${path} ${rule}`).sort() ?? [];
}

describe('a form model', () => {
  test('is assigned and validated by scenario, with labels and without a connection', async () => {
    const data = { email: 'x', company: 'on', vat: '1' };
    const login = await Form.fromObject(data, { scenario: 'login' });
    expect(login.toJSON()).toEqual({ email: 'x', company: null, vat: null });
    await expect(login.validate({ scenario: 'signUp' })).rejects.toMatchObject({
      problems: [{ path: 'email', label: 'E-mail', rule: 'isEmail', message: 'E-mail must be an email.' }],
    });
    const signUp = await Form.fromObject(data, { scenario: 'signUp' });
    expect(await problemsOf(signUp.validate({ scenario: 'signUp' }))).toEqual(['email isEmail', 'vat isLength']);
  });

  test('reports an empty required field once', async () => {
    expect(await problemsOf(Form.empty().validate())).toEqual(['email required']);
  });
});

describe('a stored model', () => {
  const t = useDatabase([Member, Plain]);

  test('with no validators can be pushed', async () => {
    await Plain.empty().push();
    expect(await t.raw('MATCH (n:Plain) RETURN count(n) AS n')).toEqual([{ n: 1 }]);
  });

  test('gets one error with every problem by path, and nothing is written', async () => {
    const data = { email: 'x', plan: 'gold', tags: ['ab', 'c'], site: { zip: '1' }, friends: [{ name: 'taken' }] };
    const member = await Member.fromObject(data);
    const expected = [
      'email isEmail',
      'friends.0.name isFree',
      'name required',
      'plan enum',
      'site.zip isLength',
      'tags minLength',
    ];
    expect(await problemsOf(member.validate())).toEqual(expected);
    expect(await problemsOf(member.push())).toEqual(expected);
    await expect(member.push()).rejects.toThrow('Name "taken" is taken');
    expect([member.id, await t.raw('MATCH (n:Member|Site) RETURN n')]).toEqual([null, []]);
  });

  test('refuses values and members of the wrong type', async () => {
    const wrong = { id: 'x', name: 3, site: { zip: '12345' }, friends: [Plain.empty()] };
    const expected = ['friends.0 type', 'id type', 'name type', 'site type'];
    expect(await problemsOf(Object.assign(Member.empty(), wrong).push())).toEqual(expected);
  });

  test('runs rules without groups always, and those with groups only in their scenario', async () => {
    const member = await Member.fromObject({ name: 'a', email: 'x', pass: 'secret' });
    expect(await problemsOf(member.validate())).toEqual(['email isEmail']);
    expect(await problemsOf(member.push({ scenario: 'signUp' }))).toEqual(['email isEmail', 'pass minLength']);
    await expect(member.validate({ scenario: 'signUp' })).rejects.toThrow('(hidden) is short');
  });

  test('does not take a child that was made on first use for a given one', async () => {
    const member = await Member.fromObject({ name: 'a' });
    expect(member.site.zip).toBeNull();
    expect(await problemsOf(member.validate({ scenario: 'delivery' }))).toEqual(['site isDefined']);
  });

  test('passes a one-field merge, which fails on a new object that lacks a required field', async () => {
    const { id } = await (await Member.fromObject({ name: 'a' })).push();
    await (await Member.fromObject({ id, plan: 'paid' })).push();
    expect(await problemsOf((await Member.fromObject({ plan: 'paid' })).push())).toEqual(['name required']);
    expect(await t.raw('MATCH (n:Member) RETURN n.plan AS plan')).toEqual([{ plan: 'paid' }]);
  });

  test('is not judged on relations that are not loaded, or on stored values that stay', async () => {
    await t.raw("CREATE (:Member { id: 1000000, name: 'a', plan: 'legacy' })");
    const member = (await Member.findById(1000000, { depth: 0 }))!;
    member.name = 'b';
    await member.push({ scenario: 'delivery' });
    expect([changes(member), await t.raw('MATCH (n:Member) RETURN n.name AS name')]).toEqual([{}, [{ name: 'b' }]]);
  });

  test('among 50 that all link to each other is visited once', async () => {
    const members = Array.from({ length: 50 }, () => Object.assign(Member.empty(), { name: 'a' }));
    for (const member of members) member.friends = [...members];
    visits = 0;
    await members[0].push();
    expect(visits).toBe(50);
  });
});
