import { wholeOf } from '../../../../cypher/read/selection.js';
import { toCsv } from '../../../documents/csv/write.js';
import type { Selection } from '../../../documents/outline.js';
import { writeXml } from '../../../documents/to-xml.js';
import { toPlainList } from '../../../documents/write.js';
import { LimitError } from '../../../errors.js';
import { buildQuery } from '../../../queries/build-query.js';
import { readSelection } from '../../../reading/find.js';
import { operationFor } from '../../../session/operation.js';
import { MAX_OBJECTS } from '../limits.js';
import type { Calls } from '../protocol.js';
import { findFor } from './listing.js';
import type { Store } from './store.js';

const PROPERTIES: Selection = { inside: () => undefined, counts: () => false };
const AGGREGATE: Selection = {
  inside: ({ kind, owned }) => (kind === 'parent' ? undefined : owned ? AGGREGATE : PROPERTIES),
  counts: () => false,
};

/** Every object of a listing, with what it owns and the properties of what it links to. */
export async function exportObjects(store: Store, request: Calls['export'][0]): Promise<{ text: string }> {
  const { model, options: finding } = await findFor(store, request);
  const query = buildQuery(model, finding);
  const limit = { maxObjects: MAX_OBJECTS.export };
  const objects = await readSelection(operationFor(store.options), query, wholeOf(model), limit).catch((error) => {
    const most = MAX_OBJECTS.export.toLocaleString('en');
    throw error instanceof LimitError
      ? new LimitError(`An export holds at most ${most} objects. Narrow the query.`)
      : error;
  });
  const options = { selection: AGGREGATE };
  if (request.format === 'xml') return { text: writeXml(objects, options) };
  const documents = toPlainList(objects, options);
  return { text: request.format === 'csv' ? toCsv(model, documents) : `${JSON.stringify(documents, null, 2)}\n` };
}
