// Imports or streams objects in a process of its own, whose heap is limited. It prints the most heap that it saw used.
import { strictEqual } from 'node:assert';
import { connect } from 'holon-ogm';
import { Reading } from '../data/models.js';

const [task, count] = [process.argv[2], Number(process.argv[3])];
const BATCH = 5000;
let [seen, peak] = [0, 0];
const sample = (): void => {
  peak = Math.max(peak, process.memoryUsage().heapUsed);
};

async function* readings(): AsyncGenerator<Reading> {
  for (let value = 0; value < count; value++) yield Object.assign(new Reading(), { sensor: `S${value % 100}`, value });
}

const db = await connect({ models: [Reading] });
if (task === 'import') {
  const onProgress = (pushed: number): void => {
    seen = pushed;
    sample();
  };
  await Reading.pushAll(readings(), { batchSize: BATCH, onProgress });
  strictEqual(await Reading.findCount(), count);
} else {
  for await (const { sensor, value } of Reading.stream()) {
    if (value !== seen || sensor !== `S${value % 100}`) throw new Error(`Object ${seen} of the stream is wrong.`);
    if (++seen % BATCH === 0) sample();
  }
}
strictEqual(seen, count);
await db.close();
console.log(peak);
