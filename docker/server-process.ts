import { spawn } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HolonError } from '../decorators/errors.js';
import { environmentOf, type Home, serverArguments } from './home.js';
import type { Watchdog } from './watchdog.js';

/** One run of the server's JVM. */
export interface ServerProcess {
  readonly pid: number;
  /** Resolves when the process has ended, for whatever reason. */
  readonly exited: Promise<void>;
  /** Sends the signal and waits for the end. A server that ignores it for 30 seconds is killed. */
  end(signal: 'SIGTERM' | 'SIGKILL'): Promise<void>;
}

const START_SECONDS = 180;

/** Runs the server, and resolves once it has started. */
export async function runServer(
  home: Home,
  watchdog: Watchdog,
  javaOptions?: readonly string[],
): Promise<ServerProcess> {
  const logs = join(home.folder, 'logs');
  const [log, output] = [join(logs, 'neo4j.log'), join(logs, 'output.log')];
  mkdirSync(logs, { recursive: true });
  // The log, unlike an open port, shows that it is this server that is ready. An earlier run's would mislead.
  rmSync(log, { force: true });
  const descriptor = openSync(output, 'w');
  const child = spawn(home.java.executable, serverArguments(home, javaOptions), {
    env: environmentOf(home),
    stdio: ['ignore', descriptor, descriptor],
    windowsHide: true,
  });
  closeSync(descriptor);
  watchdog.watch(child.pid ?? 0);
  writeFileSync(join(home.folder, 'pid'), String(child.pid ?? 0));

  let running = true;
  const exited = new Promise((resolve) => child.once('exit', resolve).once('error', resolve)).then(() => {
    running = false;
    watchdog.watch(0);
  });
  async function end(signal: 'SIGTERM' | 'SIGKILL'): Promise<void> {
    child.ref();
    child.kill(signal);
    const timer = setTimeout(() => child.kill('SIGKILL'), 30_000);
    await exited;
    clearTimeout(timer);
  }

  const deadline = Date.now() + START_SECONDS * 1000;
  while (!/INFO\s+Started\./.test(textOf(log))) {
    if (!running || Date.now() > deadline) {
      const what = running ? `did not start within ${START_SECONDS} seconds` : 'ended while it was starting';
      await end('SIGKILL');
      const lines = `${textOf(log)}\n${textOf(output)}`.split('\n').filter((line) => /^\S/.test(line));
      throw new HolonError('NEO4J_START', `Neo4j ${home.release.version} ${what}:\n${lines.slice(-12).join('\n')}`);
    }
    await sleep(50);
  }
  // A program that forgets to stop the server still ends, and the watchdog then ends the server.
  child.unref();
  return { pid: child.pid!, exited, end };
}

function textOf(file: string): string {
  return existsSync(file) ? readFileSync(file, 'utf8') : '';
}
