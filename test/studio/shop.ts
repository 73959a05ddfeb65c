import { child, defined, model, property } from '../support/definitions.js';
import { installedPackage } from '../support/installed.js';
import { configFor, type RunningStudio, runStudio } from './running.js';

const HAND_WRITTEN = `import { Entity, Model, Property } from 'holon-ogm';

@Model({ id: { type: 'string', property: 'code', generate: false }, access: { read: () => false } })
export class Sample extends Entity<string> {
  @Property('string') text!: string;
  @Property('bigint') big!: bigint;
  @Property('float') ratio!: number;
  @Property('boolean') flag!: boolean;
  @Property('datetime') at!: Date;
  @Property('date') day!: string;
  @Property('duration') span!: string;
  @Property('point') place!: object;
  @Property('bytes') blob!: Uint8Array;
  @Property('json') extra!: unknown;
  @Property(['integer']) scores!: number[];
}

@Model()
export class LongSample extends Sample {
  @Property('integer') length!: number;
}
`;

const definitions = defined(
  model('User', [
    property('name', { required: true, unique: true }),
    property('age', { type: 'integer' }),
    property('pass', { hidden: true }),
    child('addresses', 'Address', { list: true }),
    child('books', 'Book', { list: true, edge: 'Reading' }),
  ]),
  model('Address', [property('zip', { rules: { minLength: 4 } }), property('doorCode', { hidden: true })], {
    persistent: false,
  }),
  model('Book', [property('title')]),
  model('Reading', [property('stars', { type: 'integer' })], { kind: 'edge' }),
);

/** A studio on a new project whose models are applied: User, Address and Book, and the hand-written Sample. */
export async function runShop(): Promise<RunningStudio> {
  const files = { 'holon.config.ts': configFor('sample.ts'), 'sample.ts': HAND_WRITTEN };
  const studio = await runStudio((await installedPackage()).project(files));
  const { revision } = await studio.call('project', {});
  const { fault } = await studio.call('apply', { definitions, revision, forced: [], consent: [], filesOnly: false });
  if (fault === null) return studio;
  await studio.stop();
  throw new Error(fault);
}

/** Bob, with two addresses and a book that Eve reads too. */
export const BOB_AND_EVE = `
  CREATE (bob:User {id: 901, name: 'bob', age: 40, pass: 'secret', _version: 1}), (eve:User {id: 902, name: 'eve'}),
    (dune:Book {id: 901, title: 'Dune'}),
    (bob)-[:ADDRESSES {_owned: true, _position: 0}]->(:Address {id: 901, zip: '1111', doorCode: 'one'}),
    (bob)-[:ADDRESSES {_owned: true, _position: 1}]->(:Address {id: 902, zip: '2222', doorCode: 'two'}),
    (bob)-[:BOOKS {_position: 0, stars: 4}]->(dune), (eve)-[:BOOKS {_position: 0}]->(dune)`;
