import type { NodeKind } from '../../decorators/schema.js';
import { integer } from '../encode.js';
import { COUNTER } from '../indexes.js';
import { CYPHER_5, idOf, quote, type Statement } from '../statement.js';

/** Ids from here on are not counted past, so that one huge id from elsewhere does not use up the safe integers. */
export const COUNTED_BELOW = 2 ** 52;

/** Moves a counter past `floor` and every stored id, then on by `count`. It returns the last id reserved. */
export function reserveIds(kind: NodeKind, count: number, floor: number): Statement {
  const id = idOf('n', kind);
  const text = `${CYPHER_5}
MERGE (c:${COUNTER} {label: $label})
WITH c, COLLECT {
  MATCH (n:${quote(kind.label)}) WHERE ${id} > 0 AND ${id} < ${COUNTED_BELOW} RETURN ${id} ORDER BY ${id} DESC LIMIT 1
} AS highest
WITH c, CASE WHEN highest[0] > $floor THEN toInteger(highest[0]) ELSE $floor END AS taken
SET c.next = CASE WHEN c.next > taken THEN c.next ELSE taken END + $count
RETURN max(c.next)`;
  return { text, parameters: { label: kind.label, count: integer(count), floor: integer(floor) } };
}
