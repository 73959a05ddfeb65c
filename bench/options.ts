import { parseArgs } from 'node:util';
import { CONTENDERS } from './contenders/contender.js';
import { FULL_SECONDS } from './race.js';
import { WORKLOADS } from './workloads/all.js';

const CHECKS = [
  'network',
  'first-call',
  'untouched',
  'paths',
  'distance',
  'unique-link',
  'search',
  'upsert-all',
  'hits',
  'scaling',
  'million',
  'cache',
  'import',
  'types',
];
const NAMES = [...WORKLOADS.map(({ name }) => name), ...CHECKS];
const OPTIONAL = CONTENDERS.slice(2);

const USAGE = `Usage: npm run bench -- [name...] [--quick] [--seconds 10] [--without ${OPTIONAL.join(',')}]
Names: ${NAMES.join(' ')}`;

/** What the command line asks for. */
export interface Options {
  /** The workloads and checks to run. */
  readonly names: ReadonlySet<string>;
  /** A tenth of the data, and few samples: enough to see that everything works. */
  readonly quick: boolean;
  /** For how long each workload is measured. */
  readonly seconds: number;
  readonly without: readonly string[];
}

function parse(): Options {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { quick: { type: 'boolean', default: false }, seconds: { type: 'string' }, without: { type: 'string' } },
  });
  const without = values.without?.split(',') ?? [];
  const seconds = Number(values.seconds ?? (values.quick ? 1 : FULL_SECONDS));
  const unknown = positionals.find((name) => !NAMES.includes(name));
  if (unknown !== undefined) throw new Error(`There is no workload or check "${unknown}".`);
  const needed = without.find((name) => !OPTIONAL.some((each) => each === name));
  if (needed !== undefined) throw new Error(`"${needed}" is not a contender that can be left out.`);
  if (!(seconds > 0 && Number.isFinite(seconds))) throw new Error(`--seconds takes a number, not "${values.seconds}".`);
  return { names: new Set(positionals.length > 0 ? positionals : NAMES), quick: values.quick, seconds, without };
}

/** Reads the command line, or ends the process with what is wrong with it. */
export function readOptions(): Options {
  try {
    return parse();
  } catch (error) {
    console.error(`${(error as Error).message}\n${USAGE}`);
    process.exit(2);
  }
}
