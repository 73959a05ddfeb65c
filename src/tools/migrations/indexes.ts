import { decodeNumber } from '../../../cypher/decode.js';
import { dropIndex, type WantedIndex, wantedForGroup, wantedIndexes } from '../../../cypher/indexes.js';
import { countTarget, targetOf } from '../../../cypher/migrations/targets.js';
import { ModelError } from '../../../decorators/errors.js';
import type { ModelSchema } from '../../../decorators/schema.js';
import type { Connection } from '../../session/connection.js';
import { readIndexes } from '../../session/index-names.js';
import { syncIndexes } from '../../session/sync.js';
import { groupText } from './describe.js';

/** How the database's indexes and constraints differ from what the models call for. */
export interface IndexDifference {
  readonly create: readonly WantedIndex[];
  /** Those that Holon made, and that the models no longer call for. */
  readonly drop: readonly WantedIndex[];
}

/** The node indexes and unique constraints that the database has. */
export function storedIndexes(connection: Connection): Promise<WantedIndex[]> {
  return readIndexes(connection, 'WRITE');
}

/** Whether Holon made it for a model. No other index is ever dropped. */
export function isHolons({ name, label }: WantedIndex): boolean {
  return name.startsWith('holon_') && !label.startsWith('_Holon');
}

export async function dropIndexes(connection: Connection, indexes: readonly WantedIndex[]): Promise<void> {
  for (const { name, index } of indexes) await connection.repeatable('WRITE', dropIndex(name, index.kind === 'unique'));
}

/** `unique constraint on User.name` */
export function describeIndex(each: WantedIndex): string {
  const { index } = each;
  const detail = index.kind === 'vector' ? `${index.dimensions}, ${index.similarity}` : analyzerOf(each);
  const kind = index.kind === 'unique' ? 'unique constraint' : `${index.kind} index`;
  return `${kind} on ${groupText(each)}${detail ? ` (${detail})` : ''}`;
}

/** The analyzer of a full-text index, unless it is Neo4j's default. */
export function analyzerOf({ index }: WantedIndex): string | undefined {
  return index.kind === 'fulltext' && index.analyzer !== 'standard-no-stop-words' ? index.analyzer : undefined;
}

/** What tells indexes apart, but for an analyzer. The order of the properties means nothing to a full-text index. */
function definitionOf({ label, properties, index }: WantedIndex): string {
  const vector = index.kind === 'vector' && [index.dimensions, index.similarity];
  return JSON.stringify([index.kind, label, index.kind === 'fulltext' ? properties.toSorted() : properties, vector]);
}

/** Compares by definition, not by name. Indexes on the data of other programs are left out. */
export async function diffIndexes(connection: Connection, models: readonly ModelSchema[]): Promise<IndexDifference> {
  const [wanted, stored] = [wantedIndexes(models), await storedIndexes(connection)];
  const labels = new Set(models.map(({ label }) => label));
  const grouped = new Set(models.flatMap(({ groupIndexes }) => groupIndexes.map((each) => wantedForGroup(each).name)));
  // A property's own index has no say in the analyzer, and a named one that gives none takes another program's.
  const fits = (has: WantedIndex, needs: WantedIndex): boolean =>
    definitionOf(has) === definitionOf(needs) &&
    (analyzerOf(has) === analyzerOf(needs) || (!analyzerOf(needs) && !(grouped.has(needs.name) && isHolons(has))));
  const drop: WantedIndex[] = [];
  for (const each of stored.filter((index) => isHolons(index) && !wanted.some((needs) => fits(index, needs)))) {
    // A label with data but no model may belong to another Holon application in the same database.
    const rows = labels.has(each.label) ? null : await connection.repeatable('WRITE', countTarget(targetOf(each)));
    if (!rows || decodeNumber(rows[0][0]) === 0) drop.push(each);
  }
  const kept = stored.filter((each) => !drop.includes(each));
  const isServed = (each: WantedIndex): boolean =>
    kept.some(
      (has) => fits(has, each) || (each.index.kind === 'range' && fits(has, { ...each, index: { kind: 'unique' } })),
    );
  return { create: wanted.filter((each) => !isServed(each)), drop };
}

/** Applies all of it, or none. No data changes. */
export async function applyIndexDifference(connection: Connection, { create, drop }: IndexDifference): Promise<void> {
  const analyzed = create.filter(analyzerOf);
  for (const other of analyzed.length > 0 ? await storedIndexes(connection) : []) {
    const wanted = !isHolons(other) && analyzed.find((each) => definitionOf(each) === definitionOf(other));
    if (!wanted) continue;
    const fix = `Neo4j allows only one, and ${other.name} has another analyzer. Declare the same, or drop that index.`;
    throw new ModelError(`The ${describeIndex(wanted)} cannot be made. ${fix}`);
  }
  await syncIndexes(connection, create, drop);
}
