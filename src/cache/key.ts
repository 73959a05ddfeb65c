import { Integer } from 'neo4j-driver';

/** Text that two values in the driver's form share only if they are equal and of one type: 1, 1.0 and '1' differ. */
export function keyOf(value: unknown): string {
  if (typeof value === 'string') return `"${value.length}:${value}`;
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? 'number-0' : `${typeof value}${value}`;
  if (value instanceof Integer) return `#${value.high}:${value.low}`;
  if (Array.isArray(value)) return `[${value.map(keyOf)}]`;
  if (value instanceof Int8Array) return `<${Buffer.from(value).toString('base64')}>`;
  let key = `${value.constructor?.name}{`;
  for (const [name, member] of Object.entries(value)) key += `${keyOf(name)}=${keyOf(member)},`;
  return `${key}}`;
}
