// Another program that uses the same database, and knows nothing of Holon. It is the only Cypher in this example.
import type { Driver } from 'neo4j-driver';
import type { MovieFile } from './file.js';

/** The driver would send a whole number as a Float. */
const withIntegers = (properties: object): object =>
  Object.fromEntries(
    Object.entries(properties).map(([key, each]) => [key, Number.isInteger(each) ? BigInt(each) : each]),
  );

export async function loadGraph(driver: Driver, { people, movies, edges }: MovieFile): Promise<void> {
  await driver.executeQuery('UNWIND $rows AS row CREATE (n:Person) SET n = row', { rows: people.map(withIntegers) });
  await driver.executeQuery('UNWIND $rows AS row CREATE (n:Movie) SET n = row', { rows: movies.map(withIntegers) });
  await driver.executeQuery(
    `UNWIND $rows AS row MATCH (a:Person {name: row.from})
     MATCH (b) WHERE CASE row.type WHEN 'FOLLOWS' THEN b.name ELSE b.title END = row.to
     CREATE (a)-[r:$(row.type)]->(b) SET r = row.properties`,
    { rows: edges.map((edge) => ({ ...edge, properties: withIntegers(edge.properties) })) },
  );
}

/** Every label, edge and property, each as a line of text under the element id of its node or edge. */
export async function describeGraph(driver: Driver): Promise<Set<string>> {
  const { records } = await driver.executeQuery(
    `MATCH (n) RETURN elementId(n) AS id, labels(n) AS kind, properties(n) AS values
     UNION ALL MATCH (a)-[r]->(b) RETURN elementId(r) AS id, [elementId(a), type(r), elementId(b)] AS kind, properties(r) AS values`,
  );
  return new Set(
    records.flatMap((record) => {
      const { id, kind, values } = record.toObject();
      const name = kind.length === 3 ? kind[1] : kind.join(':');
      const properties = Object.entries(values).map(
        ([key, value]) => `${id}\t${name}.${key} = ${JSON.stringify(value)}`,
      );
      return [`${id} ${kind}\t${name}`, ...properties];
    }),
  );
}

/** What one description has and the other lacks, as `- Movie.title = "Old"` and `+ Movie.title = "New"`. */
export function differences(before: ReadonlySet<string>, after: ReadonlySet<string>): string[] {
  const only = (sign: string, some: ReadonlySet<string>, other: ReadonlySet<string>): string[] =>
    [...some].flatMap((line) => (other.has(line) ? [] : [`${sign} ${line.slice(line.indexOf('\t') + 1)}`])).sort();
  return [...only('-', before, after), ...only('+', after, before)];
}
