import type { RelationSchema } from '../../decorators/schema.js';
import { arrow } from '../statement.js';

/** Up to this many edges, finding the highest position costs less than the statement's round trip. */
const SHORT_LIST = 1000;
/** How many edges of a longer list are looked at. Neo4j tends to give the newest among the first. */
const SAMPLE = 16;

/** The item of a WITH that binds what `endOfList` needs. It must follow the lock. */
export const CLOCK = 'datetime.realtime() AS now';

/**
 * An expression for a position after all of the list of the locked node `n`. For a long list that is the server's clock
 * in microseconds, which is past any position that was counted, by whichever program. If one of the newest edges
 * shows otherwise, all of them are read. Neo4j runs a subquery in a CASE only where its value is needed.
 */
export function endOfList(relation: RelationSchema): string {
  const [edges, clock] = [`(n)${arrow(relation, 'r')}()`, 'now.epochSeconds * 1000000 + now.microsecond'];
  const isLong = `COUNT { (n)${arrow(relation)}() } > ${SHORT_LIST}`;
  const isAhead = `EXISTS { MATCH ${edges} WITH r LIMIT ${SAMPLE} WHERE toInteger(r._position) >= ${clock} }`;
  const next = `reduce(next = 0, at IN [${edges} | toInteger(r._position)] | CASE WHEN at >= next THEN at + 1 ELSE next END)`;
  return `CASE WHEN CASE WHEN ${isLong} THEN NOT ${isAhead} END THEN ${clock}\n  ELSE ${next} END`;
}
