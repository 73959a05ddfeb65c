import { type Clock, type Day, secondsAt } from './clock.js';

const NAME = /^[A-Z][\w+-]*(\/[A-Z][\w+-]*){0,2}$/;
/** Node.js knows abbreviations such as PST, which Neo4j refuses. */
const ABBREVIATION = /^(?!UTC|UCT|GMT|[CEMW]ET|PRC|ROK)[A-Z]{3}$/;
/** The seconds that a `Date` reaches, less a margin. */
const REACH = 8_639_000_000_000;
const formats = new Map<string, Intl.DateTimeFormat>();

function formatOf(zone: string): Intl.DateTimeFormat | undefined {
  if (formats.has(zone) || !NAME.test(zone) || ABBREVIATION.test(zone)) return formats.get(zone);
  try {
    const format = new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' });
    const known = format.resolvedOptions().timeZone;
    // Letter case counts in Neo4j.
    if (known === zone || known.toLowerCase() !== zone.toLowerCase()) formats.set(zone, format);
  } catch {
    // There is no such zone.
  }
  return formats.get(zone);
}

function offsetAt(format: Intl.DateTimeFormat, seconds: number): number {
  const [, sign, hours = 0, minutes = 0, rest = 0] =
    /GMT([+−-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(seconds * 1000)) ?? [];
  const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(rest);
  return sign === '+' ? size : 0 - size;
}

/**
 * The offsets with which the clocks of a named zone show a time: none while they skip it, and two while they repeat
 * it. `null` if there is no such zone.
 */
export function offsetsIn(zone: string, day: Day, clock: Clock): number[] | null {
  const [format, shown] = [formatOf(zone), Number(secondsAt(day, clock))];
  if (!format) return null;
  if (Math.abs(shown) > REACH) return [];
  const near = new Set([offsetAt(format, shown - 86_400), offsetAt(format, shown + 86_400)]);
  return [...near].filter((offset) => offsetAt(format, shown - offset) === offset);
}
