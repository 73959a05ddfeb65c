import { createHash } from 'node:crypto';
import type { GroupIndex, IndexSchema, ModelSchema } from '../decorators/schema.js';
import { CYPHER_5, quote, type Statement } from './statement.js';

/** An index or a uniqueness constraint that the models call for. */
export interface WantedIndex {
  readonly name: string;
  readonly label: string;
  /** The stored names, in order. */
  readonly properties: readonly string[];
  /** The one stored name, or all of them with commas between. */
  readonly property: string;
  readonly index: IndexSchema | { readonly kind: 'unique' };
}

/** The label of the nodes that count ids. */
export const COUNTER = '_HolonCounter';

/** The hash keeps names apart that differ only in characters which the readable part leaves out. */
function nameFor(label: string, property: string, kind: string): string {
  const hash = createHash('sha256')
    .update(JSON.stringify([label, property]))
    .digest('hex')
    .slice(0, 8);
  return `holon_${`${label}_${property}`.replace(/\W/g, '').slice(0, 80)}_${kind}_${hash}`;
}

export function wantedIndex(label: string, on: string | readonly string[], index: WantedIndex['index']): WantedIndex {
  const properties = [on].flat();
  const property = properties.join(', ');
  return { name: nameFor(label, property, index.kind), label, properties, property, index };
}

/** What one of the groups in a model's options calls for. */
export function wantedForGroup({ model, properties, index }: GroupIndex): WantedIndex {
  return wantedIndex(
    model.label,
    properties.map(({ storedName }) => storedName),
    index,
  );
}

/** Every index and constraint that these models need, once each. */
export function wantedIndexes(models: readonly ModelSchema[]): WantedIndex[] {
  const wanted = [wantedIndex(COUNTER, 'label', { kind: 'unique' })];
  for (const model of models) {
    if (model.kind !== 'entity') continue;
    if (!model.id.keyless) wanted.push(wantedIndex(model.base.label, model.id.storedName, { kind: 'unique' }));
    for (const { model: declarer, storedName, unique, indexes } of model.properties) {
      // A constraint brings its own range index.
      const needed = unique
        ? [{ kind: 'unique' } as const, ...indexes.filter(({ kind }) => kind !== 'range')]
        : indexes;
      for (const index of needed) wanted.push(wantedIndex(declarer.label, storedName, index));
    }
    wanted.push(...model.groupIndexes.map(wantedForGroup));
  }
  const byName = new Map(wanted.map((each) => [each.name, each]));
  const isConstrained = ({ label, property }: WantedIndex): boolean => byName.has(nameFor(label, property, 'unique'));
  return [...byName.values()].filter(
    (each) => each.index.kind !== 'range' || each.properties.length === 1 || !isConstrained(each),
  );
}

const keysOf = ({ properties }: WantedIndex): string[] => properties.map((name) => `n.${quote(name)}`);

function definition(wanted: WantedIndex): string {
  const { name, label, properties, index } = wanted;
  const head = `${quote(name)} FOR (n:${quote(label)})`;
  const key = keysOf(wanted).join(', ');
  if (index.kind === 'unique')
    return `CONSTRAINT ${head} REQUIRE ${properties.length > 1 ? `(${key})` : key} IS UNIQUE`;
  if (index.kind === 'fulltext') {
    const analyzer = index.analyzer?.replace(/[^\w-]/g, '');
    const options = analyzer ? ` OPTIONS { indexConfig: { \`fulltext.analyzer\`: '${analyzer}' } }` : '';
    return `FULLTEXT INDEX ${head} ON EACH [${key}]${options}`;
  }
  if (index.kind !== 'vector') return `${index.kind.toUpperCase()} INDEX ${head} ON (${key})`;
  const config = `\`vector.dimensions\`: ${index.dimensions}, \`vector.similarity_function\`: '${index.similarity}'`;
  return `VECTOR INDEX ${head} ON (${key}) OPTIONS { indexConfig: { ${config} } }`;
}

/** It fails if the index exists, so its sender knows whether the index is its own doing. */
export function createIndex(wanted: WantedIndex): Statement {
  return { text: `${CYPHER_5}\nCREATE ${definition(wanted)}`, parameters: {} };
}

export function dropIndex(name: string, constraint = false): Statement {
  return { text: `${CYPHER_5}\nDROP ${constraint ? 'CONSTRAINT' : 'INDEX'} ${quote(name)} IF EXISTS`, parameters: {} };
}

/** Rows of `[name, kind, label, properties, dimensions, similarity, analyzer]`, for the node indexes on one label. */
export const SHOW_INDEXES: Statement = {
  text: `${CYPHER_5}
SHOW INDEXES YIELD name, type, entityType, labelsOrTypes, properties, owningConstraint, options
WHERE entityType = 'NODE' AND size(labelsOrTypes) = 1
RETURN name, CASE WHEN owningConstraint IS NULL THEN toLower(type) ELSE 'unique' END, labelsOrTypes[0], properties,
  options.indexConfig['vector.dimensions'], toLower(options.indexConfig['vector.similarity_function']),
  options.indexConfig['fulltext.analyzer']
ORDER BY name`,
  parameters: {},
};

export function awaitIndex(name: string): Statement {
  return { text: `${CYPHER_5}\nCALL db.awaitIndex($name, 3600)`, parameters: { name } };
}

/** A row for each of these indexes that has yet to read some nodes. Unlike `awaitIndex`, it holds up no constraint. */
export function stillFilling(names: readonly string[]): Statement {
  const text = `${CYPHER_5}
SHOW INDEXES YIELD name, state, populationPercent WHERE name IN $names AND state = 'POPULATING' AND populationPercent < 100`;
  return { text, parameters: { names } };
}

/** A row for each label that some node has. */
export const LABELS_IN_USE: Statement = { text: `${CYPHER_5}\nCALL db.labels()`, parameters: {} };

/** The element ids of two nodes that would break a unique constraint, or no row. The value may be a secret. */
export function findDuplicate(wanted: WantedIndex): Statement {
  const keys = keysOf(wanted);
  const text = `${CYPHER_5}
MATCH (n:${quote(wanted.label)}) WHERE ${keys.map((key) => `${key} IS NOT NULL`).join(' AND ')}
WITH [${keys.join(', ')}] AS value, min(elementId(n)) AS one, max(elementId(n)) AS other WHERE one <> other AND value = value
RETURN one, other LIMIT 1`;
  return { text, parameters: {} };
}
