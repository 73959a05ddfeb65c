import { readdirSync } from 'node:fs';
import { Entity, Model, ModelError, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { decodeValue } from '../../cypher/decode.js';
import { encodeValue } from '../../cypher/encode.js';
import { sameValue } from '../../decorators/realms.js';
import { SCALAR_TYPES, type ScalarType, TYPES } from '../../decorators/types/list.js';
import { plainValue } from '../../src/documents/plain-value.js';

const SAMPLES: Record<ScalarType, unknown> = {
  string: 'é',
  number: 3,
  integer: 2 ** 40,
  float: Number.NEGATIVE_INFINITY,
  bigint: 2n ** 60n + 1n,
  boolean: false,
  datetime: new Date(1234),
  date: '2020-02-29',
  duration: 'P1Y2DT3.5S',
  point: { longitude: 1, latitude: 2 },
  bytes: Buffer.from([0, 255]),
  json: { a: [null, 1.5] },
  localdatetime: '2020-02-29T23:59:00.000000001',
  zoneddatetime: '2020-10-25T02:30:00.5+01:00[Europe/Oslo]',
  time: '23:59:00.123456789-03:30',
  localtime: '00:00:00',
};

test('each file of the folder is a listed type', () => {
  const files = readdirSync('decorators/types').filter((name) => !['list.ts', 'record.ts', 'parts'].includes(name));
  expect(files.sort()).toEqual(SCALAR_TYPES.map((type) => `${type}.ts`).sort());
});

test.each(SCALAR_TYPES)('a %s comes back from the driver, a document and a copy as it was', (type) => {
  const [record, value, single] = [TYPES[type], SAMPLES[type], { type, list: false }];
  expect(record.accepts(value)).toBe(true);
  expect(decodeValue(single, encodeValue(single, value))).toEqual(value);
  expect(record.toDocument(value)).toEqual(plainValue(value));
  expect(record.fromDocument(record.toDocument(value))).toEqual(value);
  expect(sameValue(record.copy(value), value)).toBe(true);
  expect(record.copy(value) === value).toBe(typeof value !== 'object');
});

test('a property with a getter and no setter is refused by name, and one with both works', () => {
  @Model()
  class Square extends Entity {
    @Property('integer') get area(): number {
      return 4;
    }
  }
  @Model()
  class Circle extends Entity {
    #radius = 1;
    @Property('integer') get radius(): number {
      return this.#radius;
    }
    set radius(radius) {
      this.#radius = radius;
    }
  }
  expect(() => new Square()).toThrow(ModelError);
  expect(() => new Square()).toThrow(/Square.area: it has a getter and no setter/);
  expect(new Circle().toJSON()).toEqual({ id: null, radius: 1 });
});
