import type { ModelSchema } from '../../../../decorators/schema.js';
import { readCsvList } from '../../../documents/csv/list.js';
import { decodeText } from '../../../documents/decode-text.js';
import { pathTo } from '../../../documents/errors.js';
import { limitOf } from '../../../documents/limits.js';
import type { CsvOptions } from '../../../documents/options.js';
import { parseXml } from '../../../documents/parse-xml.js';
import { readList, readOne } from '../../../documents/read.js';
import { modelNamed } from '../../../documents/view.js';
import { type Problem, ValidationError } from '../../../errors.js';
import { isNew } from '../../../state/inspect.js';
import type { Stateful } from '../../../state/stateful.js';
import { pushAll } from '../../../writing/push-all.js';
import { validateGraph } from '../../../writing/validate-graph.js';
import type { Imported } from '../protocol.js';
import { ImportChanges } from './import-changes.js';
import { type ImportRequest, importRows, RefusedRows, rowKeys } from './import-csv.js';
import type { Store } from './store.js';

const MAX_LISTED = 100;

/** A file holds one object if it is a JSON object, or if its XML root is named after the model. */
function holdsOne(model: ModelSchema, { format, encoding }: ImportRequest, bytes: Buffer): boolean {
  if (format === 'json') return /^\s*\{/.test(decodeText(bytes, 'JSON', { encoding }));
  return (
    modelNamed(model, parseXml(decodeText(bytes, 'XML', { encoding }), limitOf({}, 'maxDepth')).name) !== undefined
  );
}

async function validateEach(store: Store, objects: readonly Stateful[]): Promise<void> {
  const problems: Problem[] = [];
  for (const [at, object] of objects.entries()) {
    await validateGraph(object, store.options).catch((error) => {
      if (!(error instanceof ValidationError)) throw error;
      const prefix = objects.length > 1 ? String(at) : '';
      problems.push(...error.problems.map((problem) => ({ ...problem, path: pathTo(prefix, problem.path) })));
    });
    if (problems.length >= MAX_LISTED) break;
  }
  if (problems.length > 0) throw new ValidationError(problems);
}

function readObjects(model: ModelSchema, request: ImportRequest, bytes: Buffer, options: CsvOptions) {
  const { format, updateShared } = request;
  const policy = { linksOnly: !updateShared };
  if (format === 'csv') return readCsvList(model, bytes, options, policy);
  if (!holdsOne(model, request, bytes)) return readList(model, format, bytes, options, policy);
  return readOne(model, format, bytes, options, policy).then((object) => [object]);
}

/** Checks a file, or stores it: all of it or none. CSV for a model that has no key is read as the documents are. */
export async function importFile(store: Store, request: ImportRequest, bytes: Buffer): Promise<Imported> {
  const { format, encoding, createMissing, write } = request;
  const model = store.model(request.model);
  if (format === 'csv' && rowKeys(model).length > 0) return importRows(store, request, bytes);
  const [changes, refused, unknown] = [new ImportChanges(true), new RefusedRows(), new Set<string>()];
  const onUnknown = (path: string): void => {
    if (unknown.size < MAX_LISTED) unknown.add(path.replace(/(?<=^|\.)\d+\./g, ''));
  };
  const { on: _on, skipRefused: _skipRefused, ...cells } = request.csv;
  const csv = format === 'csv' && { ...cells, onBadRow: refused.add };
  const options = { ...store.options, encoding, createMissing, onUnknown, ...csv };
  const objects = [...new Set(await readObjects(model, request, bytes, options))];
  const created = objects.filter(isNew).length;
  const changed = changes.add(objects).length;
  const counts = { created, changed, unchanged: objects.length - created - changed, ...refused.report(request) };
  await (write ? pushAll(objects, store.pushing) : validateEach(store, objects));
  return { ...counts, unknownKeys: [...unknown], ...(!write && changes.preview) };
}
