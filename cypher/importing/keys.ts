import type { IdSchema, ModelSchema, PropertySchema } from '../../decorators/schema.js';
import { toStored } from '../../decorators/values.js';
import { encodeValue } from '../encode.js';
import { comparingOf } from '../query/stored/choose.js';
import { CYPHER_5, idOf, quote, type Statement } from '../statement.js';

/** Values that at most one node has: the id, a unique property, or several that are unique together. */
export interface Key {
  /** The model whose label has the constraint. */
  readonly model: ModelSchema;
  readonly parts: readonly (PropertySchema | IdSchema)[];
}

/** For each object that is looked for, the values of a key's parts. */
type KeyValues = readonly (readonly unknown[])[];

const EACH = 'UNWIND range(0, size($keys[0]) - 1) AS at';

/** Whether a key is Neo4j's own id of a node, which nothing can be created with. */
export const isElementId = ({ model, parts }: Key): boolean => model.id.keyless && parts[0] === model.id;

/** An instant can be stored in many ways, each of which an index holds in a range of its own. */
function formsOf(part: Key['parts'][number]) {
  const { forms } = comparingOf(part);
  return part.type === 'datetime' && !part.list ? forms : undefined;
}

/**
 * Finds nodes by a key, whoever may read them. Its one row has two lists: the place in `wanted` of each that is found,
 * and its id, or `false` if it has none.
 */
export function findByKey(key: Key, wanted: KeyValues): Statement {
  const { model, parts } = key;
  const ranges = parts.flatMap((part, at) => (formsOf(part) ? [`UNWIND $keys[${at}][at] AS range${at}`] : []));
  const tests = parts.map((part, at) => {
    const stored = isElementId(key) ? idOf('n', model) : `n.${quote(part.storedName)}`;
    return formsOf(part) ? `range${at}[0] <= ${stored} < range${at}[1]` : `${stored} = $keys[${at}][at]`;
  });
  const keys = parts.map((part, at) => {
    const forms = formsOf(part);
    if (!forms) return wanted.map((values) => encodeValue(part, values[at]));
    return wanted.map((values) => {
      const [starts, ends] = [false, true].map((past) => forms.starts(toStored(part, values[at]) as never, past));
      return starts.map((start, form) => [start, ends[form]]);
    });
  });
  const text = `${CYPHER_5}
${[EACH, ...ranges].join(' ')}
MATCH (n:${quote(model.label)}) WHERE ${tests.join(' AND ')}
RETURN collect(at), collect(coalesce(${idOf('n', model)}, false))`;
  return { text, parameters: { keys } };
}

/**
 * Locks the nodes that have these values, in the given order. Where there is none, MERGE takes the lock of the
 * constraint's index entry, which lasts until commit although the node that it has made is deleted at once.
 */
export function lockByKey({ model, parts }: Key, wanted: KeyValues): Statement {
  const properties = parts.map(({ storedName }, at) => `${quote(storedName)}: $keys[${at}][at]`);
  const text = `${CYPHER_5}
${EACH}
MERGE (n:${quote(model.label)} {${properties.join(', ')}}) ON CREATE SET n._lock = true ON MATCH SET n._lock = false
WITH n, n._lock AS made REMOVE n._lock
WITH n WHERE made DELETE n`;
  const keys = parts.map((part, at) => wanted.map((values) => encodeValue(part, values[at])));
  return { text, parameters: { keys } };
}
