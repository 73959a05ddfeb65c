import type { Derived } from '../../cypher/query/tree.js';
import { TYPES } from '../../decorators/types/list.js';

/** In metres, as Neo4j takes it. */
const EARTH_RADIUS = 6_378_140;

type Coordinates = Readonly<Record<string, number | undefined>>;

const radians = (degrees: number): number => (degrees * Math.PI) / 180;

/** The haversine formula, at the mean height of the two points. */
function overEarth(a: Coordinates, b: Coordinates): number {
  const [from, to] = [radians(a.latitude!), radians(b.latitude!)];
  const across = Math.sin((radians(b.longitude!) - radians(a.longitude!)) / 2) ** 2;
  const haversine = Math.sin((to - from) / 2) ** 2 + Math.cos(from) * Math.cos(to) * across;
  const angle = 2 * Math.atan2(Math.sqrt(haversine), Math.sqrt(1 - haversine));
  if (a.height === undefined) return EARTH_RADIUS * angle;
  return Math.sqrt(((EARTH_RADIUS + (a.height + b.height!) / 2) * angle) ** 2 + (a.height - b.height!) ** 2);
}

/** Points of different kinds, flat and with a height among them, have no distance. */
function distance(a: Coordinates, b: Coordinates): number | null {
  if (!TYPES.point.accepts(a) || TYPES.point.listProblem([a, b]) !== null) return null;
  if (a.x === undefined) return overEarth(a, b);
  return Math.sqrt(['x', 'y', 'z'].reduce((sum, axis) => sum + ((a[axis] ?? 0) - (b[axis] ?? 0)) ** 2, 0));
}

/** What is worked out from a value, as a statement would. */
export function derive(how: Derived | undefined, value: unknown): unknown {
  if (how?.kind === 'distance') return distance(value as Coordinates, how.from.value as Coordinates);
  return how && typeof value === 'string' ? value.toLowerCase() : value;
}
