// Loads Northwind into a throw-away Neo4j, twice, and checks totals against the files.
//   npx tsx examples/northwind/main.ts path/to/northwind
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'holon-ogm';
import { startNeo4j } from 'holon-ogm/testing';
import { load } from './load.js';
import { Order } from './models.js';
import { checkTotals } from './stored-totals.js';

const folder = process.argv[2];
if (!folder || !existsSync(join(folder, 'orders.csv'))) {
  console.error('Usage: npx tsx examples/northwind/main.ts path/to/northwind (the folder with orders.csv)');
  process.exit(1);
}

const server = await startNeo4j();
await server.reset();
const { uri, username, password } = server;
const db = await connect({ uri, username, password, models: [Order] });

try {
  for (const { file, created, updated, unchanged, skipped } of await load(folder)) {
    console.log(`${file}: ${created} created, ${updated} updated, ${unchanged} unchanged, ${skipped.length} skipped`);
    if (skipped.length > 0) console.log(`  skipped lines: ${skipped.join(', ')}`);
  }
  const changed = (await load(folder)).reduce((sum, { created, updated }) => sum + created + updated, 0);
  console.log(`Loading them again changed ${changed} objects\n`);

  await checkTotals(folder);
  console.log(`
A skipped row is not mended, and the rows that refer to it are still stored. A product of a skipped supplier links to
a supplier that has only its key. The lines of a skipped order are in an order that has no customer, dates or freight.`);
} finally {
  await db.close();
  await server.stop();
}
