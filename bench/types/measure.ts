import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { generateProject } from './project.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const OWN_COMPILER = join(root, 'node_modules/typescript/bin/tsc');

/** The most that the queries may multiply the time of the models alone. */
export const TARGET_RATIO = 3;

/** What to measure. The defaults are those of the target. */
export interface TypeCheckOptions {
  readonly models?: number;
  readonly queries?: number;
  readonly runs?: number;
  /** The path of another `tsc`. */
  readonly compiler?: string;
}

/** What checking one project costs. Times are medians. */
export interface Cost {
  /** The whole `tsc` command. */
  readonly totalMs: number;
  /** The part of it that the compiler reports for checking. */
  readonly checkMs: number;
  readonly instantiations: number;
}

/** The cost of the models alone and with the queries. `ratio` compares the total times. */
export interface TypeCheckResult {
  readonly version: string;
  readonly alone: Cost;
  readonly withQueries: Cost;
  readonly ratio: number;
}

async function compile(compiler: string, ...args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(process.execPath, [compiler, ...args], { maxBuffer: 2 ** 26 })).stdout;
  } catch (cause) {
    throw new Error(`tsc ${args.join(' ')} failed:\n${(cause as { stdout?: string }).stdout?.slice(0, 4000)}`, {
      cause,
    });
  }
}

/** Writes the project beside the package's declarations, which is how an application sees it. */
async function writeProject(folder: string, models: number, queries: number): Promise<void> {
  const emit = ['--noEmit', 'false', '--noCheck', '--declaration', '--emitDeclarationOnly'];
  await compile(OWN_COMPILER, '-p', join(root, 'tsconfig.build.json'), ...emit, '--outDir', join(folder, 'holon'));
  await symlink(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  for (const [part, files] of Object.entries(generateProject(models, queries))) {
    await mkdir(join(folder, part));
    for (const [name, text] of Object.entries(files)) await writeFile(join(folder, part, name), text);
  }
  const compilerOptions = {
    target: 'ES2022',
    lib: ['ES2023'],
    module: 'NodeNext',
    types: ['node'],
    strict: true,
    experimentalDecorators: true,
    skipLibCheck: true,
    noEmit: true,
    paths: { 'holon-ogm': ['./holon/src/index.d.ts'] },
  };
  await writeFile(join(folder, 'alone.json'), JSON.stringify({ compilerOptions, include: ['models'] }));
  await writeFile(join(folder, 'queries.json'), JSON.stringify({ compilerOptions, include: ['models', 'queries'] }));
}

function medianCost(reports: readonly string[]): Cost {
  const median = (name: string): number => {
    const values = reports.map((report) => Number(new RegExp(`^${name}: +([\\d.]+)`, 'm').exec(report)?.[1]));
    if (values.some(Number.isNaN)) throw new Error(`The compiler did not report "${name}":\n${reports[0]}`);
    return values.sort((a, b) => a - b)[values.length >> 1];
  };
  return {
    totalMs: Math.round(median('Elapsed')),
    checkMs: Math.round(median('Check time') * 1000),
    instantiations: median('Instantiations'),
  };
}

/** Type-checks a generated project with and without its queries, in turn. It throws if either has an error. */
export async function measureTypeCheck(options: TypeCheckOptions = {}): Promise<TypeCheckResult> {
  const { models = 100, queries = 500, runs = 7, compiler = OWN_COMPILER } = options;
  const folder = await mkdtemp(join(tmpdir(), 'holon-types-'));
  try {
    await writeProject(folder, models, queries);
    const check = async (project: string): Promise<string> => {
      const start = performance.now();
      const report = await compile(compiler, '-p', join(folder, project), '--extendedDiagnostics');
      return `${report}\nElapsed: ${performance.now() - start}`;
    };
    const reports: [string[], string[]] = [[], []];
    for (let run = 0; run < runs; run++) {
      reports[0].push(await check('alone.json'));
      reports[1].push(await check('queries.json'));
    }
    const [alone, withQueries] = reports.map(medianCost);
    const version = (await compile(compiler, '--version')).replace('Version', '').trim();
    return { version, alone, withQueries, ratio: withQueries.totalMs / alone.totalMs };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
