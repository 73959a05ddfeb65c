import { spawn } from 'node:child_process';

/** A small process that ends the server, and deletes its throw-away folder, when this process dies in any way. */
export interface Watchdog {
  /** Names the process to end; 0 for none. */
  watch(pid: number): void;
  /** Lets the watchdog go without doing anything. */
  dismiss(): void;
}

// No handler runs on SIGKILL, but the system always closes a dead process's pipes. This is inline text, not a file,
// so that it survives bundling.
const PROGRAM = `
const folder = process.argv[1];
let input = '0';
process.stdin.on('data', (chunk) => { input += ' ' + chunk; }).on('close', async () => {
  const pid = Number(input.trim().split(/\\s+/).pop());
  const signal = (name) => { try { return pid > 0 && process.kill(pid, name); } catch { return false; } };
  signal(folder ? 'SIGKILL' : 'SIGTERM');
  for (let i = 0; i < (folder ? 10 : 300) && signal(0); i++) await new Promise((next) => setTimeout(next, 100));
  signal('SIGKILL');
  if (folder) require('node:fs').rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});
`;

/** Starts a watchdog. Without a folder to delete, the data matters, and the server gets time to shut down. */
export function startWatchdog(throwAwayFolder?: string): Watchdog {
  const child = spawn(process.execPath, ['-e', PROGRAM, throwAwayFolder ?? ''], {
    // In a group of its own, so that Ctrl-C does not end it before it has cleaned up.
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
    env: { ...process.env, NODE_OPTIONS: '' },
    windowsHide: true,
  });
  child.unref();
  // A watchdog that someone has ended must not take this process with it.
  child.stdin.on('error', () => {});
  return {
    watch: (pid) => void child.stdin.write(`${pid}\n`),
    dismiss: () => void child.kill('SIGKILL'),
  };
}
