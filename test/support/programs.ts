import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The checkout's folder. */
export const root = fileURLToPath(new URL('../..', import.meta.url));

/** How a program ended. */
export interface Outcome {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** Where a program runs (the checkout by default), and what is added to its environment. */
export interface RunOptions {
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
}

/** Runs a program to its end, whatever its exit code. */
export function run(program: string, args: readonly string[], options: RunOptions = {}): Promise<Outcome> {
  const env = { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined, ...options.env };
  return new Promise((resolve, reject) => {
    const child = execFile(
      program,
      args,
      { cwd: options.cwd ?? root, env, maxBuffer: 2 ** 26, timeout: 230_000 },
      (error, stdout, stderr) => {
        if (error && typeof error.code !== 'number') reject(error);
        else resolve({ code: Number(error?.code ?? 0), stdout, stderr });
      },
    );
    child.stdin?.end();
  });
}

/** Runs a program that must succeed, and resolves to its standard output. */
export async function output(program: string, args: readonly string[], options?: RunOptions): Promise<string> {
  const { code, stdout, stderr } = await run(program, args, options);
  if (code !== 0) throw new Error(`${[program, ...args].join(' ')} ended with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

/** The path of one of the checkout's tools, such as `tsc`. */
export function tool(name: string): string {
  return join(root, 'node_modules/.bin', name);
}

/** Runs the compiler on a project, and resolves to its errors, each beginning with a path relative to `cwd`. */
export async function typeErrors(project: string, cwd = root): Promise<string[]> {
  const { code, stdout, stderr } = await run(tool('tsc'), ['-p', project, '--pretty', 'false'], { cwd });
  if (code === 0) return [];
  return `${stdout}${stderr}`.trim().split(/\n(?=\S)/);
}

/** The variables with which a spawned program's `connect()` finds the run's test server. */
export function connectionEnvironment(): NodeJS.ProcessEnv {
  const { HOLON_TEST_NEO4J_URI, HOLON_TEST_NEO4J_USERNAME, HOLON_TEST_NEO4J_PASSWORD } = process.env;
  if (!HOLON_TEST_NEO4J_URI) throw new Error('This test has no server: move it out of test/unit.');
  return {
    NEO4J_URI: HOLON_TEST_NEO4J_URI,
    NEO4J_USERNAME: HOLON_TEST_NEO4J_USERNAME,
    NEO4J_PASSWORD: HOLON_TEST_NEO4J_PASSWORD,
    NEO4J_DATABASE: undefined,
  };
}
