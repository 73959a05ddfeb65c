// Checks the database that NEO4J_URI names against the files, after `holon import` has loaded them.
//   npx tsx examples/northwind/check.ts path/to/northwind
import { connect } from 'holon-ogm';
import { Order } from './models.js';
import { checkTotals } from './stored-totals.js';

const db = await connect({ models: [Order] });
await checkTotals(process.argv[2] ?? '.').finally(() => db.close());
