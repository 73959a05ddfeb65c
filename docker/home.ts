import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { HolonError } from '../decorators/errors.js';
import type { Java } from './java.js';
import { freePort } from './ports.js';
import type { Release } from './release.js';

/** Everything needed to run one server: its programs, and the folder for its settings, data and logs. */
export interface Home {
  readonly folder: string;
  readonly release: Release;
  readonly java: Java;
  readonly jars: string;
}

// Without the optimising compiler the JVM shrinks its code cache, to less than the Cypher planner needs.
const QUICK_START = ['-XX:TieredStopAtLevel=1', '-XX:ReservedCodeCacheSize=192m', '-XX:+UseSerialGC'];

/** Refuses a folder on which a server is running, before its settings and logs are overwritten. */
export async function checkUnused(folder: string): Promise<void> {
  const read = (name: string) => readFile(join(folder, name), 'utf8').catch(() => '');
  const pid = Number(await read('pid'));
  const port = /listen_address=127\.0\.0\.1:(\d+)/.exec(await read('conf/neo4j.conf'))?.[1];
  if (!pid || !port) return;
  try {
    process.kill(pid, 0);
  } catch {
    return;
  }
  // Process ids are reused, so the port has to be taken too.
  await freePort(Number(port)).catch(() => {
    throw new HolonError('NEO4J_START', `${folder} is in use by another Neo4j (process ${pid}, port ${port}).`);
  });
}

/** Writes `conf/neo4j.conf`. It has to be there before the first start, or the server would report its usage. */
export async function writeSettings(home: Home, port: number, extra: Readonly<Record<string, string>>): Promise<void> {
  const settings = {
    ...home.release.settings,
    'server.bolt.enabled': 'true',
    'server.bolt.listen_address': `127.0.0.1:${port}`,
    'server.bolt.advertised_address': `127.0.0.1:${port}`,
    'server.http.enabled': 'false',
    'dbms.security.auth_enabled': 'true',
    'server.memory.pagecache.size': process.env.HOLON_NEO4J_PAGE_CACHE || '256m',
    'db.tx_log.preallocate': 'false',
    'db.tx_log.rotation.retention_policy': 'keep_none',
    // Earlier releases of a line do not know all of its settings.
    'server.config.strict_validation.enabled': 'false',
    ...extra,
  };
  await mkdir(join(home.folder, 'conf'), { recursive: true, mode: 0o700 });
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
  await writeFile(join(home.folder, 'conf/neo4j.conf'), lines.join(''));
}

/** Sets the password of a new home, and keeps it there for later runs. Resolves to the password in force. */
export async function settlePassword(home: Home, wanted?: string): Promise<string> {
  const file = join(home.folder, 'password');
  if (existsSync(file)) {
    const kept = await readFile(file, 'utf8');
    if (wanted === undefined || wanted === kept) return kept;
    throw new HolonError(
      'NEO4J_START',
      `The database in ${home.folder} already has another password, kept in ${file}.`,
    );
  }
  const password = wanted ?? randomBytes(12).toString('hex');
  const tool = ['-cp', join(home.jars, '*'), 'org.neo4j.cli.AdminTool', 'dbms', 'set-initial-password', '--', password];
  try {
    await promisify(execFile)(home.java.executable, [...QUICK_START, ...tool], { env: environmentOf(home) });
  } catch (error) {
    // Not passed on as the cause: its message holds the command line, and so the password.
    const { stderr, code } = error as { stderr?: string; code?: unknown };
    throw new HolonError('NEO4J_START', `Could not set Neo4j's password: ${stderr?.trim() || code}`);
  }
  await writeFile(file, password, { mode: 0o600 });
  return password;
}

/** The arguments of `java` that run the server. */
export function serverArguments(home: Home, javaOptions?: readonly string[]): string[] {
  const chosen = javaOptions ?? process.env.HOLON_NEO4J_JAVA_OPTIONS?.match(/\S+/g);
  return [
    ...(chosen ?? ['-Xms1g', '-Xmx1g', ...QUICK_START]),
    // Without these the server falls back to slower I/O.
    ...['java.nio', 'java.io', 'sun.nio.ch'].map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
    '-Dfile.encoding=UTF-8',
    ...['-cp', join(home.jars, '*'), home.release.mainClass],
    `--home-dir=${home.folder}`,
    `--config-dir=${join(home.folder, 'conf')}`,
  ];
}

/** The environment of Neo4j's programs. */
export function environmentOf(home: Home): NodeJS.ProcessEnv {
  return { ...process.env, NEO4J_HOME: home.folder, NEO4J_CONF: join(home.folder, 'conf') };
}
