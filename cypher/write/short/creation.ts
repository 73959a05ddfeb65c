import { Choices } from '../../choices.js';
import { encodeId, integer } from '../../encode.js';
import { CYPHER_5, nodeById, type Statement } from '../../statement.js';
import { creations } from '../creations.js';
import type { StoredNode, WritePlan } from '../plan.js';
import { grouped, kindOf, labelOf, Sections } from '../sections.js';

const lookups = new Choices();

const isOnlyFound = ({ lock, set, expect, nextVersion, newId, labels }: StoredNode): boolean =>
  !lock && !labels && !set && !expect && !nextVersion && newId === null;

/** New objects, which link to stored ones. */
export function shortCreation(plan: WritePlan): Statement | null {
  if (!plan.stored.every(isOnlyFound) || plan.created.some(({ model }) => model.id.keyless)) return null;
  const groups = grouped(plan.stored, kindOf, labelOf);
  const found: unknown[][] = [];
  let choices = lookups;
  let count = 0;
  for (const [kind, group] of groups) {
    const ids: unknown[] = [];
    for (const node of group) {
      node.index = count++;
      ids.push(encodeId(node.id));
    }
    found.push(ids);
    choices = choices.after(kind);
  }
  if (!choices.compiled) {
    const lists = groups.map(
      ([kind], at) =>
        `COLLECT { UNWIND $rows.found[${at}] AS id OPTIONAL MATCH ${nodeById(kind, 'n', 'id')} RETURN n }`,
    );
    choices.compiled = `${CYPHER_5}
WITH ${lists.join('\n  + ')} AS nodes
WHERE size(nodes) = $rows.count AND all(n IN nodes WHERE n IS NOT NULL)`;
  }
  const sections = new Sections({ found, count: integer(count) });
  let text = choices.compiled;
  for (const line of creations(plan, sections, count)) text += `\n${line}`;
  return { text: `${text}\nRETURN null`, parameters: { rows: sections.rows } };
}
