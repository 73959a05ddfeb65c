import { execFileSync } from 'node:child_process';
import { median } from '../race.js';
import { milliseconds, times, type Verdict } from '../report.js';

const LIMIT = 1.25;
const LOADERS = { require: 'commonjs', 'await import': 'module' };

/** How long a new process takes to load some packages. Node's own start is not part of it. */
function loadingTime(loader: keyof typeof LOADERS, packages: readonly string[]): number {
  const loads = packages.map((name) => `${loader}('${name}');`).join(' ');
  const program = `const start = performance.now(); ${loads} console.log(String(performance.now() - start));`;
  const options = { cwd: new URL('../..', import.meta.url), encoding: 'utf8' } as const;
  return Number(execFileSync(process.execPath, [`--input-type=${LOADERS[loader]}`, '-e', program], options));
}

/** Compares loading Holon with loading the driver and class-validator, in both module systems. */
export function measureImport(runs: number): Verdict[] {
  return (Object.keys(LOADERS) as (keyof typeof LOADERS)[]).map((loader) => {
    const pairs = Array.from({ length: runs }, () => [
      loadingTime(loader, ['holon-ogm']),
      loadingTime(loader, ['neo4j-driver', 'class-validator']),
    ]);
    const [own, base] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
    return {
      target: `\`${loader.replace('await ', '')}\` takes at most 1.25× that of the driver and class-validator`,
      measured: `${times(own / base)} (${milliseconds(own)} against ${milliseconds(base)})`,
      met: own / base <= LIMIT,
    };
  });
}
