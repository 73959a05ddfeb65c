import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { startNeo4j } from 'holon-ogm/testing';
import neo4j from 'neo4j-driver';
import { expect, onTestFinished, test } from 'vitest';
import { findJava } from '../../docker/java.js';
import { type LocalNeo4j, launchNeo4j } from '../../docker/launch.js';
import { freePort } from '../../docker/ports.js';
import { releaseOf } from '../../docker/release.js';
import { root } from '../support/programs.js';

const version = process.env.HOLON_TEST_NEO4J_VERSION || undefined;
const newFolder = () => mkdtempSync(join(process.env.HOLON_TEST_FOLDER!, 'launch-'));
const SLOW = 240_000;

async function column(server: LocalNeo4j, text: string): Promise<unknown[]> {
  const driver = neo4j.driver(server.uri, neo4j.auth.basic(server.username, server.password));
  try {
    return (await driver.session().run(text)).records.map((record) => record.get(0));
  } finally {
    await driver.close();
  }
}

test('a kept folder holds its data and password through a crash, on a fixed loopback port', {
  timeout: SLOW,
}, async () => {
  const [folder, port] = [newFolder(), await freePort()];
  const server = await launchNeo4j({ version, folder, port });
  onTestFinished(() => server.kill().then(server.stop));
  await column(server, "CREATE (:Kept {name: 'still here'})");
  await expect(launchNeo4j({ version, port })).rejects.toThrow(`port ${port}: it is in use`);
  await expect(launchNeo4j({ version, folder })).rejects.toThrow('is in use by another Neo4j');
  // A folder comes before the server that the test run has named.
  await expect(startNeo4j({ version, folder })).rejects.toThrow('is in use by another Neo4j');

  await server.kill();
  await expect(column(server, 'RETURN 1')).rejects.toMatchObject({ code: 'ServiceUnavailable' });
  await expect(launchNeo4j({ version, folder, password: 'another one' })).rejects.toThrow('another password');
  await server.restart();

  expect(await column(server, 'MATCH (n:Kept) RETURN n.name')).toEqual(['still here']);
  const settings = "SHOW SETTINGS 'dbms.usage_report.enabled', 'server.bolt.listen_address' YIELD value";
  expect(await column(server, settings)).toEqual(['false', `127.0.0.1:${port}`]);
  expect(readFileSync(join(folder, 'password'), 'utf8')).toBe(server.password);
});

test('the server and its temporary folder go when the parent is killed outright', { timeout: SLOW }, async () => {
  const program = `import { launchNeo4j } from './docker/launch.ts';
    const { port, folder } = await launchNeo4j({ version: process.env.HOLON_TEST_NEO4J_VERSION || undefined });
    console.log(JSON.stringify({ port, folder }));
    process.stdin.resume();`;
  const parent = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', program], {
    cwd: root,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onTestFinished(() => void parent.kill('SIGKILL'));
  const { port, folder } = JSON.parse((await once(createInterface(parent.stdout), 'line'))[0]);
  await expect(freePort(port)).rejects.toThrow('in use');

  parent.kill('SIGKILL');

  await expect.poll(() => existsSync(folder), { timeout: 30_000 }).toBe(false);
  expect(await freePort(port)).toBe(port);
});

test('a server that cannot start is reported in its own words', { timeout: SLOW }, async () => {
  await expect(launchNeo4j({ version, javaOptions: ['-XX:NoSuchOption'] })).rejects.toMatchObject({
    code: 'NEO4J_START',
    message: expect.stringContaining('NoSuchOption'),
  });
});

function javaOf(javaVersion: string): string {
  const home = newFolder();
  mkdirSync(join(home, 'bin'));
  writeFileSync(join(home, 'bin/java'), '');
  writeFileSync(join(home, 'release'), `JAVA_VERSION="${javaVersion}"\n`);
  return join(home, 'bin/java');
}

test('each line of Neo4j gets a Java that it supports, or else the nearest newer one', () => {
  const installed = ['1.8.0_402', '26', '17.0.15', '25.0.1'].map(javaOf);
  expect(findJava(releaseOf('5.26'), installed).major).toBe(17);
  expect(findJava(releaseOf('2026'), installed).major).toBe(25);
  expect(findJava(releaseOf('5.26'), installed.slice(0, 2)).major).toBe(26);
});

test('a Java that is too old is named, with the one to install', () => {
  expect(() => findJava(releaseOf('2026'), [javaOf('17.0.15')])).toThrow('needs Java 21 or 25, and only Java 17');
});
