import { COUNTER } from '../indexes.js';
import { quote, type Statement } from '../statement.js';
import { markOf, match, matchBatch, ownedByMarks, statement, type Target, targetOf } from './targets.js';

/** The nodes of `label` that have, or lack, another label. */
export function byOtherLabel(label: string, other: string, has: boolean): Target {
  return targetOf({ label }, `${has ? '' : 'NOT '}x:${quote(other)}`);
}

/** The nodes of `label` whose id is, or is not, also that of a node in the hierarchy that they are to join. */
export function byIdTaken(label: string, ancestor: string, property: string, taken: boolean): Target {
  const id = quote(property);
  const other = `MATCH (other:${quote(ancestor)}) WHERE other.${id} = x.${id}`;
  return targetOf({ label, except: [ancestor] }, `${taken ? '' : 'NOT '}EXISTS { ${other} }`);
}

export function relabel(target: Target, ids: readonly string[], change: { add?: string; remove?: string }): Statement {
  const add = change.add === undefined ? [] : [`SET x:${quote(change.add)}`];
  const remove = change.remove === undefined ? [] : [`REMOVE x:${quote(change.remove)}`];
  return statement([...matchBatch(target), ...add, ...remove], { ids });
}

/** Deletes a batch of nodes with all that they own. */
export function deleteNodes(target: Target, ids: readonly string[]): Statement {
  const lines = [`CALL (x) { MATCH ${ownedByMarks('x', 'doomed')} RETURN doomed }`, 'WITH DISTINCT doomed'];
  return statement([...matchBatch(target), ...lines, 'DETACH DELETE doomed'], { ids });
}

/** Rows of `[label]`: those of the nodes that go when a target is deleted. */
export function labelsDeletedWith(target: Target): Statement {
  const first = target.holder === 'x' ? 'WITH x' : `WITH x, child WHERE x.${markOf(target)} WITH child AS x`;
  const owned = `CALL (x) { MATCH ${ownedByMarks('x', 'doomed')} RETURN doomed }`;
  return statement([match(target), first, owned, 'UNWIND labels(doomed) AS label', 'RETURN DISTINCT label']);
}

/** Moves the counter of `to` past that of `from`, so that no id is handed out again. */
export function carryCounter(from: string, to: string): Statement {
  return statement(
    [
      `MATCH (old:${COUNTER} {label: $from})`,
      `MERGE (new:${COUNTER} {label: $to})`,
      'SET new.next = CASE WHEN new.next > old.next THEN new.next ELSE old.next END',
    ],
    { from, to },
  );
}

export function deleteCounter(label: string): Statement {
  return statement([`MATCH (counter:${COUNTER} {label: $label}) DELETE counter`], { label });
}
