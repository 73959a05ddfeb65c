import { decodeNumber } from '../../cypher/decode.js';
import { indexName, SHOW_INDEXES, type WantedIndex, wantedIndex } from '../../cypher/indexes.js';
import { ModelError } from '../../decorators/errors.js';
import type { PropertySchema } from '../../decorators/schema.js';
import { DatabaseError } from '../errors.js';
import type { Channel } from './channel.js';

const known = new WeakMap<Channel, readonly WantedIndex[]>();

/** Whether the user lacks a privilege. */
export function isForbidden(error: unknown): error is DatabaseError {
  return error instanceof DatabaseError && error.neo4jCode.endsWith('Security.Forbidden');
}

/** The database's node indexes and unique constraints, whoever made them. */
export async function readIndexes(
  connection: Channel,
  mode: 'READ' | 'WRITE',
  deadline?: number,
): Promise<WantedIndex[]> {
  const rows = await connection.repeatable(mode, SHOW_INDEXES, deadline);
  return rows.map(([name, kind, label, properties, dimensions, similarity, analyzer]) => {
    const vector = kind === 'vector' && { dimensions: decodeNumber(dimensions), similarity };
    const index = { kind, ...vector, ...(kind === 'fulltext' && { analyzer }) };
    return { name, label, properties, property: (properties as string[]).join(', '), index } as WantedIndex;
  });
}

/** Keeps the indexes for later searches. With none, the next search looks again. */
export function rememberIndexes(connection: Channel, indexes: readonly WantedIndex[] = []): void {
  known.set(connection, indexes);
}

/** The name of the index that serves a search, which another program may have made. With none, it is Holon's own. */
export async function searchIndexName(
  { connection, deadline }: { readonly connection: Channel; readonly deadline: number },
  field: PropertySchema,
  kind: 'fulltext' | 'vector',
): Promise<string> {
  const own = indexName(field, kind);
  const serves = ({ label, property, index }: WantedIndex): boolean =>
    index.kind === kind && label === field.model.label && property === field.storedName;
  if (!known.get(connection)?.some(serves)) {
    const indexes = await readIndexes(connection, 'READ', deadline).catch((error: unknown) => {
      if (!isForbidden(error)) throw error;
      const assumed = wantedIndex(field.model.label, field.storedName, { kind } as WantedIndex['index']);
      return [...(known.get(connection) ?? []), assumed];
    });
    rememberIndexes(connection, indexes);
  }
  const { name = own, index } = known.get(connection)?.find(serves) ?? {};
  const declared = field.indexes.find((each) => each.kind === 'vector');
  if (name === own || index?.kind !== 'vector' || declared?.kind !== 'vector') return name;
  if (index.similarity === declared.similarity && (index.dimensions ?? declared.dimensions) === declared.dimensions)
    return name;
  rememberIndexes(connection);
  const [has, needs] = [index, declared].map(
    (each) => `${each.dimensions ?? 'any'} dimensions and ${each.similarity} similarity`,
  );
  throw new ModelError(
    `${field.model.name}.${field.name}: the index ${name} has ${has}, and the model declares ${needs}. Declare the same, or drop that index.`,
  );
}
