// Adopts the Movie graph and Northwind, each with its usual constraints and without any, and prints what was found.
// Usage: npx tsx test/cli/adopt-samples.ts path/to/movies.json path/to/northwind
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { startNeo4j } from 'holon-ogm/testing';
import neo4j from 'neo4j-driver';
import { adopt, type Graph } from './adoption.js';

interface Sample {
  readonly name: string;
  load(raw: Graph['raw']): Promise<void>;
  /** `Label.property` for each unique constraint. */
  readonly keys: readonly string[];
  /** What its other programs go on sending. */
  readonly statements: readonly string[];
}

function movies(file: string): Sample {
  return {
    name: 'Movie graph',
    async load(raw) {
      const whole = (_: string, value: unknown): unknown => (Number.isInteger(value) ? BigInt(value as number) : value);
      const data = JSON.parse(readFileSync(file, 'utf8'), whole);
      await raw('UNWIND $people AS row CREATE (p:Person) SET p = row', data);
      await raw('UNWIND $movies AS row CREATE (m:Movie) SET m = row', data);
      await raw(
        `UNWIND $edges AS row MATCH (a:Person {name: row.from}), (b:Person|Movie) WHERE coalesce(b.title, b.name) = row.to
        CREATE (a)-[r:$(row.type)]->(b) SET r = row.properties`,
        data,
      );
    },
    keys: ['Person.name', 'Movie.title'],
    statements: [
      "MATCH (m:Movie) WITH m LIMIT 1 CREATE (:Person {name: 'New'})-[:ACTED_IN]->(:Movie {title: 'New', tagline: m.tagline})",
      "MATCH (a:Person {name: 'New'}), (b:Person) WITH a, b LIMIT 3 CREATE (a)-[:FOLLOWS]->(b)",
    ],
  };
}

function northwind(folder: string): Sample {
  const rowsOf = (name: string) => {
    const options = { columns: true, relax_column_count: true, relax_quotes: true } as const;
    return { rows: parse(readFileSync(join(folder, `${name}.csv`)), options) };
  };
  const tables = {
    Product: 'products',
    Category: 'categories',
    Supplier: 'suppliers',
    Customer: 'customers',
    Order: 'orders',
  };
  const keyOf = (label: string): string => `${label.toLowerCase()}ID`;
  return {
    name: 'Northwind',
    async load(raw) {
      for (const [label, file] of Object.entries(tables))
        await raw(`UNWIND $rows AS row CREATE (n:${label}) SET n = row`, rowsOf(file));
      await raw('MATCH (p:Product) SET p.unitPrice = toFloat(p.unitPrice), p.unitsInStock = toInteger(p.unitsInStock)');
      for (const [from, type, to, by] of [
        ['Product', 'PART_OF', 'Category', 'Category'],
        ['Supplier', 'SUPPLIES', 'Product', 'Supplier'],
        ['Customer', 'PURCHASED', 'Order', 'Customer'],
      ]) {
        await raw(`MATCH (a:${from}), (b:${to}) WHERE a.${keyOf(by)} = b.${keyOf(by)} CREATE (a)-[:${type}]->(b)`);
      }
      await raw(
        `MATCH (p:Product) WITH collect(p) AS products UNWIND $rows AS row MATCH (o:Order {orderID: row.orderID})
        UNWIND [p IN products WHERE p.productID = row.productID] AS p
        CREATE (o)-[r:ORDERS]->(p) SET r = row, r.quantity = toInteger(row.quantity)`,
        rowsOf('order-details'),
      );
    },
    keys: Object.keys(tables).map((label) => `${label}.${keyOf(label)}`),
    statements: [
      "MATCH (c:Category) WITH c LIMIT 1 CREATE (:Category {categoryID: '99', description: c.description, categoryName: c.categoryName})",
      "MATCH (c:Customer), (p:Product) WITH c, p LIMIT 1 CREATE (c)-[:PURCHASED]->(:Order {orderID: '1'})-[:ORDERS]->(p)",
    ],
  };
}

async function main([moviesFile, northwindFolder]: string[]): Promise<void> {
  if (!northwindFolder)
    throw new Error('Give the paths of movies.json and of the folder with the CSV files of Northwind.');
  const server = await startNeo4j();
  const driver = neo4j.driver(server.uri, neo4j.auth.basic(server.username, server.password), {
    disableLosslessIntegers: true,
  });
  const raw: Graph['raw'] = async (text, parameters) =>
    (await driver.executeQuery(text, parameters)).records.map((each) => each.toObject());
  try {
    for (const sample of [movies(moviesFile), northwind(northwindFolder)]) {
      for (const keys of [sample.keys, []]) {
        await server.reset();
        for (const [label, property] of keys.map((each) => each.split('.'))) {
          await raw(`CREATE CONSTRAINT FOR (n:${label}) REQUIRE n.${property} IS UNIQUE`);
        }
        await sample.load(raw);
        const { definitions, notes, faults, db } = await adopt({ server, raw }, sample.statements);
        await db.close();
        console.log(`\n${sample.name}, with ${keys.length} constraints`);
        for (const { name, id, fields } of definitions.models) {
          const shown = fields.map(
            (field) => `${field.name}${field.list ? '[]' : ''}${'naturalKey' in field ? ' (key)' : ''}`,
          );
          console.log(`  ${name}${id === false ? ' (no key)' : ''}: ${shown.join(', ')}`);
        }
        for (const note of notes) console.log(`  note: ${note}`);
        console.log(
          faults.length > 0 ? `FAILED: ${faults.join('\n')}` : 'Nothing changed, and every node and edge is seen.',
        );
        if (faults.length > 0) process.exitCode = 1;
      }
    }
  } finally {
    await driver.close();
    await server.stop();
  }
}

void main(process.argv.slice(2));
