import { decodeNumber } from '../../../../cypher/decode.js';
import { removalReach } from '../../../../cypher/studio/surroundings.js';
import { restrictingRelations } from '../../../../decorators/hierarchy.js';
import { versionOf } from '../../../state/inspect.js';
import { stateOf } from '../../../state/stateful.js';
import { remove } from '../../../writing/remove.js';
import type { Address, Calls, Group, Removal } from '../protocol.js';
import { changedSince, storedObject } from './objects.js';
import { digestOf, sheetOf } from './sheet.js';
import type { Store } from './store.js';
import { endOf, type NodeSummary } from './summaries.js';

/** The rows of one fate, a group for each model. Nodes of one model may differ in their extra labels. */
function groupsOf(store: Store, rows: readonly (readonly unknown[])[], fate: string): Group[] {
  const groups = new Map<string, Group>();
  for (const [, total, summaries] of rows.filter((row) => row[0] === fate)) {
    const nodes = (summaries as NodeSummary[]).map((summary) => endOf(store, summary).node);
    const [{ label, owned }] = nodes;
    const { count = 0, examples = [] } = groups.get(label) ?? {};
    const titles = [...examples, ...nodes.map(({ title }) => title)].slice(0, Math.max(examples.length, nodes.length));
    groups.set(label, { label, owned, count: count + (decodeNumber(total) as number), examples: titles });
  }
  return [...groups.values()].sort((a, b) => Number(a.owned) - Number(b.owned) || a.label.localeCompare(b.label));
}

/** What a remove would delete, only unlink, or be refused for. It follows the same pattern as the remove itself. */
export async function previewRemoval(store: Store, address: Address): Promise<Removal> {
  const object = await storedObject(store, address);
  const start = stateOf(object);
  const restricting = restrictingRelations(start.model);
  const rows = await store.read(removalReach(start, store.connection.models, restricting));
  return {
    version: versionOf(object),
    digest: digestOf(sheetOf(object)),
    goes: groupsOf(store, rows, 'goes'),
    stays: groupsOf(store, rows, 'stays'),
    forbids: restricting.flatMap(({ name }, at) =>
      groupsOf(store, rows, String(at)).map((group) => ({ ...group, field: name })),
    ),
  };
}

/** Removes an object, unless it has changed since its removal was previewed, or another node has taken its id. */
export function removeObject(store: Store, request: Calls['remove'][0]): Promise<object> {
  return store.connection.transaction(async () => {
    const object = await storedObject(store, request, { lock: true });
    const differs = stateOf(object).model.id.keyless && request.digest !== digestOf(sheetOf(object));
    if (differs || versionOf(object) !== request.version) throw changedSince(object);
    await remove(object, store.options);
    return {};
  });
}
