import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { serverJars } from './download.js';
import { checkUnused, type Home, settlePassword, writeSettings } from './home.js';
import { findJava } from './java.js';
import { freePort } from './ports.js';
import { releaseOf } from './release.js';
import { runServer } from './server-process.js';
import { startWatchdog } from './watchdog.js';

/** Options of {@link launchNeo4j}. */
export interface LaunchOptions {
  /** `5.26` (the default), `2026`, or an exact release. */
  readonly version?: string;
  /** Keeps data, logs and the password here between runs. The default is a temporary folder that `stop` deletes. */
  readonly folder?: string;
  /** The loopback port for Bolt. The default is any free one. */
  readonly port?: number;
  /** At least 8 characters. The default is the one kept in `folder`, or a random one. */
  readonly password?: string;
  /** Replaces the JVM's heap and quick-start options. The default comes from `HOLON_NEO4J_JAVA_OPTIONS`. */
  readonly javaOptions?: readonly string[];
  /** More lines for neo4j.conf. */
  readonly settings?: Readonly<Record<string, string>>;
  /** Receives the progress of a first download. The default writes to standard error. */
  readonly onProgress?: (line: string) => void;
}

/** A Neo4j Community server that runs as a child process. It does not keep this process alive, and dies with it. */
export interface LocalNeo4j {
  readonly uri: string;
  readonly username: string;
  readonly password: string;
  readonly port: number;
  readonly version: string;
  readonly folder: string;
  /** The id of the present run's process. */
  readonly pid: number;
  /** Resolves when the present run has ended, for whatever reason. */
  readonly exited: Promise<void>;
  /** Ends the server as a crash would. The data stays. */
  kill(): Promise<void>;
  /** Starts the server again with the same port and data, shutting it down first if it is running. */
  restart(): Promise<void>;
  /** Ends the server for good, and deletes a temporary folder. */
  stop(): Promise<void>;
}

/** Starts the real Neo4j Community server without Docker, from jars that Maven fetches once. */
export async function launchNeo4j(options: LaunchOptions = {}): Promise<LocalNeo4j> {
  const release = releaseOf(options.version);
  if (options.folder !== undefined) await checkUnused(options.folder);
  const java = findJava(release);
  const jars = await serverJars(release.version, java, options.onProgress ?? ((line) => console.error(line)));
  const port = await freePort(options.port);
  const kept = options.folder !== undefined;
  const folder = kept ? resolve(options.folder) : await mkdtemp(join(tmpdir(), 'holon-neo4j-'));
  const home: Home = { folder, release, java, jars };
  const watchdog = startWatchdog(kept ? undefined : folder);

  async function cleanUp(): Promise<void> {
    if (!kept) await rm(folder, { recursive: true, force: true, maxRetries: 5 });
    watchdog.dismiss();
  }

  try {
    await writeSettings(home, port, options.settings ?? {});
    const password = await settlePassword(home, options.password);
    let run = await runServer(home, watchdog, options.javaOptions);
    return {
      uri: `bolt://127.0.0.1:${port}`,
      username: 'neo4j',
      password,
      port,
      version: release.version,
      folder,
      get pid() {
        return run.pid;
      },
      get exited() {
        return run.exited;
      },
      kill: () => run.end('SIGKILL'),
      async restart() {
        await run.end('SIGTERM');
        // While it was down, another launch may have written its own port into a kept folder.
        await writeSettings(home, port, options.settings ?? {});
        run = await runServer(home, watchdog, options.javaOptions);
      },
      async stop() {
        await run.end(kept ? 'SIGTERM' : 'SIGKILL');
        await cleanUp();
      },
    };
  } catch (error) {
    await cleanUp();
    throw error;
  }
}
