// A filter by distance, from its point index.
import { deepStrictEqual, ok } from 'node:assert';
import { Entity, Model, type Point, Property } from 'holon-ogm';
import type { Server, Store } from '../data/store.js';
import { counted } from '../report.js';
import { type Pair, type Section, sideBySide } from './side-by-side.js';

@Model()
class Kiosk extends Entity {
  @Property('string') name!: string;
  @Property('point', { index: 'point' }) at!: Point;
}

type Row = [id: number, version: number, name: string, at: { x: number; y: number }];

const WITHIN = 3000;
const NEAR = 'MATCH (k:Kiosk) WHERE point.distance(k.at, point($near)) <= $within';
const ROWS = 'RETURN collect([k.id, k._version, k.name, k.at])';

/** Measures a filter that leaves some dozens of 100,000 places, or with `quick` of a tenth of that. */
export async function measureDistance(server: Server, store: Store, quick: boolean): Promise<Section> {
  const rows = quick ? 25 : 250;
  await store.rows(
    `UNWIND range(0, $rows * 400 - 1) AS id CALL (id) { CREATE (:Kiosk {id: id, name: 'Kiosk ' + id, _version: 1,
      at: point({longitude: id % 400 / 100.0, latitude: 40 + id / 400 / 100.0})}) } IN TRANSACTIONS OF 10000 ROWS`,
    { rows },
  );
  const nearAt = (turn: number) => ({
    longitude: 0.1013 + ((turn * 37) % 380) / 100,
    latitude: 40.0307 + ((turn * 11) % (rows - 6)) / 100,
  });
  const pair = (what: string, sorted: boolean): Pair<Kiosk[], { id: number }[]> => ({
    what: `${what} among ${counted(rows * 400)}`,
    turns: quick ? 1000 : 3000,
    limit: 1.25,
    holon(db, turn) {
      const [near, within] = [nearAt(turn), WITHIN];
      const where = { at: { near, within } };
      return sorted ? Kiosk.findAll({ where, orderBy: { at: { near } }, limit: 10, db }) : Kiosk.findAll({ where, db });
    },
    async expert(wire, turn) {
      const order = sorted ? 'point.distance(k.at, point($near)), k.id LIMIT 10' : 'k.id';
      const text = `${NEAR} WITH k ORDER BY ${order} ${ROWS}`;
      const [rows] = await wire.run<Row[]>(text, { near: nearAt(turn), within: WITHIN });
      return rows.map(([id, version, name, { x, y }]) => ({ id, version, name, at: { longitude: x, latitude: y } }));
    },
    check(found, known) {
      ok(found.length >= 10);
      deepStrictEqual(
        found.map(({ id }) => id),
        known.map(({ id }) => id),
      );
    },
  });
  return sideBySide(server, [Kiosk], [pair('The places within 3 km', false), pair('The ten nearest of them', true)]);
}
