import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchNeo4j } from '../../docker/launch.js';
import { useFolder } from '../support/files.js';
import { expectFormat1, FORMAT_1 } from './format-1.js';
import { everything, mover, ODD_GRAPH, ODD_INDEXES, ODD_PARAMETERS } from './graph.js';

const folder = useFolder();
const servers: Awaited<ReturnType<typeof launchNeo4j>>[] = [];

beforeAll(async () => {
  for (const version of ['5.26', '2026']) servers.push(await launchNeo4j({ version }));
});
afterAll(async () => {
  for (const server of servers) await server.stop();
});

test('a graph moves from Neo4j 5.26 to 2026.08, and back, unchanged', async () => {
  const [older, newer] = await Promise.all(servers.map(mover));
  try {
    await older.restore(FORMAT_1);
    await older.db.driver.executeQuery(ODD_GRAPH, ODD_PARAMETERS);
    for (const index of ODD_INDEXES) await older.db.driver.executeQuery(index);
    const before = await everything(older.db);
    await older.dump(folder.path('older.jsonl'));
    await newer.restore(folder.path('older.jsonl'));
    expect(await everything(newer.db)).toEqual(before);
    await newer.dump(folder.path('newer.jsonl'));
    await expectFormat1(servers[1]);
    await older.db.driver.executeQuery('MATCH (n) DETACH DELETE n');
    await older.restore(folder.path('newer.jsonl'));
    expect(await everything(older.db)).toEqual(before);
    const versions = ['older', 'newer'].map((name) => JSON.parse(folder.read(`${name}.jsonl`).split('\n')[0]).neo4j);
    expect(versions).toEqual([expect.stringMatching(/^5\.26\./), expect.stringMatching(/^2026\.08\./)]);
    expect([...older.warnings, ...newer.warnings]).toEqual([]);
  } finally {
    await Promise.all([older.db.close(), newer.db.close()]);
  }
}, 240_000);
