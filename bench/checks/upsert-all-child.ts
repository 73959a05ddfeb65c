// Imports rows in a process of its own, whose heap is limited. It prints the most heap that it saw used.
import { deepStrictEqual, strictEqual } from 'node:assert';
import { connect } from 'holon-ogm';
import { Ware, wareRow } from './upsert-all-models.js';

const count = Number(process.argv[2]);
let peak = 0;

async function* rows() {
  for (let at = 0; at < count; at++) yield wareRow('heap-', at, 0);
}

const db = await connect({ models: [Ware] });
const onProgress = (): void => {
  peak = Math.max(peak, process.memoryUsage().heapUsed);
};
deepStrictEqual(await Ware.upsertAll(rows(), { on: ['sku'], onProgress }), {
  created: count,
  updated: 0,
  unchanged: 0,
});
strictEqual(await Ware.findCount({ where: { sku: { startsWith: 'heap-' } } }), count);
await db.close();
console.log(peak);
