import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { connect, type Entity } from 'holon-ogm';
import { schemaOf } from '../../decorators/resolve.js';
import { writeFiles } from '../../src/files/disk.js';
import { connectionOf } from '../../src/session/registry.js';
import { newImporter } from '../../src/tools/cli/project/importer.js';
import { planOutput } from '../../src/tools/generator/output.js';
import { type Introspection, introspect } from '../../src/tools/introspection/introspect.js';

/** A server, and Cypher as another program sends it. */
export interface Graph {
  readonly server: { readonly uri: string; readonly username: string; readonly password: string };
  raw(text: string, parameters?: Record<string, unknown>): Promise<Record<string, unknown>[]>;
}

const typed = (of: string): string => `properties(${of}), [key IN keys(${of}) | valueType(${of}[key])]`;
const STATE = [
  `MATCH (n) RETURN elementId(n) AS id, labels(n), ${typed('n')} ORDER BY id`,
  `MATCH (a)-[r]->(b) RETURN elementId(r) AS id, elementId(a), elementId(b), type(r), ${typed('r')} ORDER BY id`,
  // The constraint on Holon's own counters concerns no node of the graph.
  ...['INDEXES', 'CONSTRAINTS'].map(
    (what) => `SHOW ${what} YIELD name, labelsOrTypes, createStatement ORDER BY name
      WHERE coalesce(labelsOrTypes, []) <> ['_HolonCounter'] RETURN createStatement`,
  ),
];

async function stateOf({ raw }: Graph): Promise<unknown[]> {
  const state: unknown[] = [];
  for (const text of STATE) state.push(await raw(text));
  return state;
}

/**
 * Does what `holon introspect`, `holon generate` and `connect` do, and then runs the statements of other programs.
 * `faults` lists each broken promise: the graph or its schema has changed, or a node or an edge is not seen.
 */
export async function adopt(graph: Graph, statements: readonly string[]) {
  const { uri, username, password } = graph.server;
  const before = await stateOf(graph);
  const bare = await connect({ uri, username, password, sync: false });
  const found: Introspection = await introspect(connectionOf(bare)).finally(() => bare.close());
  const folder = mkdtempSync(join(tmpdir(), 'holon-adopted-'));
  await writeFiles((await planOutput(found.definitions, folder)).changes);
  const classes = await newImporter(folder)(join(folder, 'index.ts')).finally(() =>
    rmSync(folder, { recursive: true }),
  );
  const models = classes.models as (typeof Entity)[];
  const db = await connect({ uri, username, password, models });

  const faults: string[] = [];
  const count = async (pattern: string) => (await graph.raw(`RETURN COUNT { ${pattern} } AS n`))[0].n;
  const compare = (what: string, seen: number, stored: unknown): void => {
    if (seen !== stored) faults.push(`${what}: ${seen} of ${stored} are seen`);
  };
  const checkSeen = async (withEdges: boolean): Promise<void> => {
    const labels = models.map((type) => `\`${schemaOf(type).label}\``).join('|');
    compare('Nodes with a model', (await count(`(:${labels})`)) as number, await count('(:%)'));
    let edges = 0;
    for (const type of models) {
      const model = schemaOf(type);
      const children = model.relations.filter((each) => withEdges && each.kind === 'child' && each.model === model);
      const options = { db, depth: 0, include: children.map(({ name }) => name) };
      const objects = await (
        type as unknown as { findAll(options: object): Promise<Record<string, unknown>[]> }
      ).findAll(options);
      compare(model.name, objects.length, await count(`(:\`${model.label}\`)`));
      for (const { name } of children) edges += objects.flatMap((object) => object[name] ?? []).length;
    }
    if (withEdges) compare('Edges', edges, await count('(:%)-->(:%)'));
  };
  try {
    await checkSeen(true);
    if (!isDeepStrictEqual(await stateOf(graph), before)) faults.push('The graph or its schema has changed');
    for (const text of statements)
      await graph.raw(text).catch((error: Error) => faults.push(`${text}: ${error.message}`));
    await checkSeen(false);
  } catch (error) {
    await db.close();
    throw error;
  }
  return { ...found, faults, classes, db };
}
