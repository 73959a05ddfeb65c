import { existsSync, readFileSync } from 'node:fs';

const STAT = '/proc/stat';

/** The ticks that Linux has counted so far: those in which the processors had work, and the part that a host withheld. */
function ticks(): { wanted: number; stolen: number } {
  const [user, nice, system, , , irq, softIrq, stolen] = readFileSync(STAT, 'utf8')
    .split(/\s+/, 9)
    .slice(1)
    .map(Number);
  return { wanted: user + nice + system + irq + softIrq + stolen, stolen };
}

/**
 * Starts to watch how much of the time that a virtual machine asks for goes to its neighbours, which raises the ratios.
 * The result gives the share since, or `null` where that is not known.
 */
export function watchStolenTime(): () => number | null {
  if (!existsSync(STAT)) return () => null;
  const before = ticks();
  return () => {
    const { wanted, stolen } = ticks();
    return wanted > before.wanted ? (stolen - before.stolen) / (wanted - before.wanted) : null;
  };
}
