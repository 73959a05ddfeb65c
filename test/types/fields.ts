import { Child, Entity, Model, Property } from 'holon-ogm';
import { accepts, typeOf } from './expect.js';

@Model()
export class Odd extends Entity {
  // biome-ignore lint/suspicious/noExplicitAny: a model may declare it
  @Property('json') loose: any;
  @Property('json') opaque: unknown;
  @Property('string') some!: string;
  @Property('string') kind = 'plain';
  @Property('integer') length!: number;
  @Child(() => Odd, { nullable: true }) twin?: Odd;
  @Child(() => [Odd]) others: Odd[] = [];
}

export async function anyNameAndTypeCanBeAField() {
  Odd.findAll({ where: { loose: null, opaque: { ne: null }, others: { some: 'text' }, 'twin.kind': 'a', length: 1 } });
  const odd = await Odd.findOneOrFail({ include: ['twin'] });
  typeOf(odd.twin?.kind).is<string | undefined>();
  accepts<Odd>(odd);
}

export function whatEveryObjectHasIsNoField() {
  // @ts-expect-error a member of Object
  Odd.findAll({ where: { 'constructor.name': 'a' } });
  // @ts-expect-error a member of String
  Odd.findAll({ where: { kind: { length: 1 } } });
}
