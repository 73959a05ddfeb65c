import { CYPHER_5, type Statement } from '../statement.js';

/** The kinds of index that every edition has. */
export const INDEX_KINDS = ['unique', 'range', 'text', 'point', 'fulltext', 'vector'] as const;

/** The settings that decide what an index finds. Those that only tune it differ between versions, and are left out. */
export const INDEX_SETTINGS = ['fulltext.analyzer', 'vector.dimensions', 'vector.similarity_function'] as const;

/** An index or a uniqueness constraint, as data. */
export interface DumpedIndex {
  readonly name: string;
  readonly kind: (typeof INDEX_KINDS)[number];
  readonly on: 'node' | 'edge';
  /** Labels, or edge types. */
  readonly labels: readonly string[];
  readonly properties: readonly string[];
  readonly settings: Readonly<Partial<Record<(typeof INDEX_SETTINGS)[number], string | number>>>;
}

/** Rows of `[name, kind, on, labels, properties, settings]`. A constraint has the name of its index. */
export const ALL_INDEXES: Statement = {
  text: `${CYPHER_5}
SHOW INDEXES YIELD name, type, entityType, labelsOrTypes, properties, owningConstraint, options WHERE type <> 'LOOKUP'
RETURN name, CASE WHEN owningConstraint IS NULL THEN toLower(type) ELSE 'unique' END,
  CASE entityType WHEN 'NODE' THEN 'node' ELSE 'edge' END, labelsOrTypes, properties, options.indexConfig ORDER BY name`,
  parameters: {},
};

/** Rows of `[name]` for the constraints that ask for more than uniqueness, which only Enterprise has. */
export const OTHER_CONSTRAINTS: Statement = {
  text: `${CYPHER_5}\nSHOW CONSTRAINTS YIELD name, type WHERE NOT type CONTAINS 'UNIQUENESS' RETURN name`,
  parameters: {},
};

/** Waits until every index can serve. */
export const AWAIT_INDEXES: Statement = { text: `${CYPHER_5}\nCALL db.awaitIndexes(86400)`, parameters: {} };

// Neo4j decodes \uXXXX before it reads a quoted name, so a backslash is itself written in that way.
const quoted = (name: string): string => `\`${name.replaceAll('`', '``').replaceAll('\\', '\\u005C')}\``;

/** Creates one, unless the database has its like. */
export function createDumpedIndex({ name, kind, on, labels, properties, settings }: DumpedIndex): Statement {
  const entity = `e:${labels.map(quoted).join('|')}`;
  const head = `${quoted(name)} IF NOT EXISTS FOR ${on === 'node' ? `(${entity})` : `()-[${entity}]-()`}`;
  const keys = properties.map((property) => `e.${quoted(property)}`).join(', ');
  const config = Object.entries(settings).map(([key, value]) => [
    key,
    typeof value === 'number' ? BigInt(value) : value,
  ]);
  const options = config.length > 0 ? ' OPTIONS { indexConfig: $config }' : '';
  const definition =
    kind === 'unique'
      ? `CONSTRAINT ${head} REQUIRE (${keys}) IS UNIQUE`
      : `${kind.toUpperCase()} INDEX ${head} ON ${kind === 'fulltext' ? `EACH [${keys}]` : `(${keys})`}${options}`;
  return { text: `${CYPHER_5}\nCREATE ${definition}`, parameters: { config: Object.fromEntries(config) } };
}
