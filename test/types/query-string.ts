import { matches } from 'holon-ogm';
import { some } from './expect.js';
import { User } from './models.js';

export function pathsInALiteralStringAreChecked() {
  User.findOne({ where: "this.address.zip = ('90051')" });
  User.findOne({ where: 'this.age>=18 AND(this.active)OR 3<this.allBooks.$count AND NOT this.active' });
  User.findOne({ where: 'this.friends{1,3}.name=this.friends{1, 3}.nickname OR this.friends+.age IN(1,2)' });
  User.findOne({ where: 'this.borrowed.$edge.weeks\n  BETWEEN this.age\tAND this.id\n' });
  User.findOne({ where: 'this.mentor IS NULL' });
  // @ts-expect-error the first path
  User.findOne({ where: "this.address.zpi = '1'" });
  // @ts-expect-error a later path
  User.findOne({ where: "this.name = 'a' AND (1<this.allBooks.author.aeg)" });
  // @ts-expect-error at the very end
  User.findOne({ where: 'this.name = this.nmae' });
  // @ts-expect-error before a line end
  User.findOne({ where: 'this.nmae\n= 1' });
  // @ts-expect-error ends on the edge
  User.findOne({ where: 'this.borrowed.$edge = 1' });
}

export function quotedTextHoldsNoPathAndNoParameter() {
  User.findOne({ where: "this.name = 'this.is :not a path'" });
  User.findOne({ where: `this.name = 'it''s this.one' OR this.name = "this.o'clock" OR this.name = 'a " this.b'` });
  // @ts-expect-error a quote of the other kind opens nothing
  User.findOne({ where: `this.name = "it's" OR this.nmae = 'b'` });
  // @ts-expect-error after a doubled quote
  User.findOne({ where: "this.name = 'it''s' OR this.nmae = 'b'" });
}

export function aStringThatIsNotLiteralPasses(field: string, age: number) {
  User.findOne({ where: some<string>() });
  User.findOne({ where: some<string>(), params: { age } });
  User.findOne({ where: `this.${field} = 1 AND this.age > ${age}` });
  User.query().where(some<string>(), some<Record<string, unknown>>());
}

interface Range {
  low: number;
  high: number;
}

export function everyNamedParameterIsGiven(user: User, range: Range) {
  User.findOne({ where: 'this.name = :name AND this.age IN(:a,:b)', params: { name: 'a', a: 1, b: null, spare: 1 } });
  User.findOne({ where: 'this.age BETWEEN :low AND :high', params: range });
  User.findOne({ where: 'this.name = :name', params: some<Record<string, unknown>>() });
  User.query().where('this.age BETWEEN :low AND :high', range).where('this.name=:name', { name: 'a' });
  matches(user, 'this.name = :name', { name: 'a' });
  // @ts-expect-error no params
  User.findOne({ where: 'this.name = :name' });
  // @ts-expect-error one is missing
  User.findOne({ where: 'this.name = :name AND this.age = :age', params: { name: 'a' } });
  // @ts-expect-error may be undefined
  User.findOne({ where: 'this.name = :name', params: { name: some<string | undefined>() } });
  // @ts-expect-error no params in a chain
  User.query().where('this.name = :name');
  // @ts-expect-error misspelt in a chain
  User.query().where('this.name = :name', { nmae: 'a' });
  // @ts-expect-error no params for matches
  matches(user, 'this.name = :name');
}

type Twice<Text extends string> = `${Text}${Text}`;
type Times16<Text extends string> = Twice<Twice<Twice<Twice<Text>>>>;
type Times256<Text extends string> = Times16<Times16<Text>>;

export function aLongStringStaysWithinTheCompilersLimits() {
  type Long = Times256<"this.address.zip='a' OR ">;
  User.findOne({ where: some<`${Long}this.active`>() });
  User.findOne({ where: some<`${Times16<Long>}this.active`>() });
  User.findOne({ where: some<`this.name IN (${Times16<Times256<"'this.a',">>}'b')`>() });
  User.findOne({ where: some<`this.age IN (${Times16<Times256<'1,'>>}2)`>() });
  // @ts-expect-error after as many comparisons as a filter may hold
  User.findOne({ where: some<`${Long}this.activ`>() });
}
