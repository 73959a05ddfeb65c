import { decodeNumber } from '../../cypher/decode.js';
import { SHOW_INDEXES, type WantedIndex } from '../../cypher/indexes.js';
import { ModelError } from '../../decorators/errors.js';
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

/** Whether two indexes are on the same properties. Their order means nothing to a full-text index. */
export function onSameProperties(a: WantedIndex, b: WantedIndex): boolean {
  const isText = a.index.kind === 'fulltext' && b.index.kind === 'fulltext';
  const [these, those] = [a, b].map(({ properties }) => (isText ? properties.toSorted() : properties));
  return a.label === b.label && these.length === those.length && these.every((name, at) => name === those[at]);
}

const isAlike = (a: WantedIndex, b: WantedIndex): boolean => a.index.kind === b.index.kind && onSameProperties(a, b);

/** What a stored index has and what the model declares, where that makes it give other answers. */
function differenceOf({ name, index }: WantedIndex, wanted: WantedIndex): string[] | null {
  const declared = wanted.index;
  if (index.kind === 'fulltext' && declared.kind === 'fulltext') {
    const differs = declared.analyzer !== undefined && declared.analyzer !== index.analyzer;
    return differs ? [index, declared].map(({ analyzer }) => `the analyzer '${analyzer}'`) : null;
  }
  if (name === wanted.name || index.kind !== 'vector' || declared.kind !== 'vector') return null;
  if (index.similarity === declared.similarity && (index.dimensions ?? declared.dimensions) === declared.dimensions) {
    return null;
  }
  return [index, declared].map((each) => `${each.dimensions ?? 'any'} dimensions and ${each.similarity} similarity`);
}

/** The stored index that serves a search, if there is any. One that would give other answers is refused. */
export function searchedIndex(stored: readonly WantedIndex[], wanted: WantedIndex): WantedIndex | undefined {
  const found = stored.filter((each) => isAlike(each, wanted));
  const fitting = found.find((each) => !differenceOf(each, wanted));
  if (fitting || found.length === 0) return fitting;
  const [has, needs] = differenceOf(found[0], wanted)!;
  throw new ModelError(
    `${wanted.label}.${wanted.property}: the index ${found[0].name} has ${has}, and the model declares ${needs}. Declare the same, or drop that index.`,
  );
}

/** The name of the index that serves a search, which another program may have made. With none, it is Holon's own. */
export async function searchIndexName(
  { connection, deadline }: { readonly connection: Channel; readonly deadline: number },
  wanted: WantedIndex,
): Promise<string> {
  const remembered = known.get(connection) ?? [];
  const found = remembered.find((each) => isAlike(each, wanted) && !differenceOf(each, wanted));
  if (found) return found.name;
  const indexes = await readIndexes(connection, 'READ', deadline).catch((error: unknown) => {
    if (!isForbidden(error)) throw error;
    return [...remembered, wanted];
  });
  rememberIndexes(connection, indexes);
  return (searchedIndex(indexes, wanted) ?? wanted).name;
}
