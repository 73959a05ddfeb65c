// Usage: npx tsx bench/types/main.ts [--runs 7] [--compiler path/to/typescript/bin/tsc]
import { parseArgs } from 'node:util';
import { measureTypeCheck, TARGET_RATIO } from './measure.js';

const { values } = parseArgs({ options: { runs: { type: 'string', default: '7' }, compiler: { type: 'string' } } });
const runs = Number(values.runs);
if (!Number.isInteger(runs) || runs < 1) throw new Error(`--runs takes a whole number from 1, not "${values.runs}".`);

const { version, alone, withQueries, ratio } = await measureTypeCheck({ runs, compiler: values.compiler });
console.table({ '100 models': alone, 'with 500 queries': withQueries });
const verdict = ratio <= TARGET_RATIO ? 'meets' : 'misses';
console.log(`TypeScript ${version}: ${ratio.toFixed(2)}x, which ${verdict} the target of ${TARGET_RATIO}x.`);
process.exitCode = ratio <= TARGET_RATIO ? 0 : 1;
