import { decodeNumber } from '../../../../cypher/decode.js';
import { copyEdges, deleteReplacedEdges } from '../../../../cypher/migrations/copies.js';
import { deleteNodes } from '../../../../cypher/migrations/labels.js';
import {
  claimChildren,
  copiedProperties,
  copiedWithEdge,
  edgesNeedingCopies,
  nestedPairs,
  notYetShared,
  releaseNodes,
  unmarkedEdges,
  withoutParent,
} from '../../../../cypher/migrations/persistence.js';
import { type ChildEdges, markOf } from '../../../../cypher/migrations/targets.js';
import type { Step } from '../../../api/migration.js';
import { edgesText, groupText } from '../describe.js';
import { refuse } from '../errors.js';
import type { Send, StepRun } from '../step-run.js';
import { copyOwned, idFor } from './copy-owned.js';
import { refuseAny } from './examples.js';

type MakeOwned = Step<'makeOwned'>;

export function makeShared(run: StepRun, { label }: Step<'makeShared'>): Promise<void> {
  return run.drain([notYetShared(label)], (send, ids) => send(releaseNodes(label, ids)));
}

/** An object that holds itself would need copies without end. Whatever cannot be peeled off lies on a circle. */
async function checkNoCircles(run: StepRun, { label, parents }: MakeOwned): Promise<void> {
  const held = new Map<unknown, unknown[]>();
  const holders = new Map<unknown, number>();
  for (const edge of parents) {
    for (const [outer, inner] of await run.read(nestedPairs(label, edge))) {
      held.get(outer)?.push(inner) ?? held.set(outer, [inner]);
      holders.set(inner, (holders.get(inner) ?? 0) + 1);
    }
  }
  const free = [...held.keys()].filter((node) => !holders.has(node));
  for (const node of free) {
    for (const inner of held.get(node) ?? []) {
      holders.set(inner, holders.get(inner)! - 1);
      if (holders.get(inner) === 0 && holders.delete(inner)) free.push(inner);
    }
  }
  if (holders.size > 0) refuse(`Objects of ${label} hold each other in a circle, so none can own the others.`);
}

async function checkCopiesAreAllowed(run: StepRun, step: MakeOwned): Promise<void> {
  const copied = (await run.read(copiedProperties(step.label, step.parents))) as string[][];
  const made = new Set((step.ids ?? []).map(({ property = 'id' }) => property));
  const isId = (label: string, property: string): boolean => {
    const id = idFor(step, [label]);
    return id.type !== 'none' && property === (id.property ?? 'id');
  };
  for (const [label, property] of copied) {
    if (isId(label, property) && idFor(step, [label]).type === 'natural') {
      refuse(`${label} has a natural key, and a copy cannot have the same one.`);
    }
  }
  const isRepeated = (label: string, property: string): boolean =>
    copied.some((each) => each[0] === label && each[1] === property) &&
    !isId(label, property) &&
    !(made.has(property) && !step.ids?.some((each) => each.label === label));
  for (const each of await run.indexes()) {
    if (each.index.kind !== 'unique' || !each.properties.every((property) => isRepeated(each.label, property)))
      continue;
    const helper = each.properties.length > 1 ? 'dropIndex' : 'dropUnique';
    refuse(`${groupText(each)} is unique, so it cannot be copied. Drop the constraint first, with ${helper}.`);
  }
  for (const edge of step.children?.filter(({ exclusive }) => exclusive) ?? []) {
    const problem = `Copies would give the exclusive children of ${edgesText(edge)} a second parent`;
    const target = copiedWithEdge(step.label, step.parents, edge);
    await refuseAny(run, step, target, problem, () => 'Leave each of these objects with one parent.');
  }
}

/** The first edge to an object keeps it, and each other edge gets a copy. Returns how many edges are settled. */
async function settle(send: Send, step: MakeOwned, edge: ChildEdges, ids: readonly string[], limit: number) {
  await send(claimChildren(edge, ids));
  const rows = await send(edgesNeedingCopies(edge, ids));
  // Large objects are copied a few at a time, and the edges that have to wait are found again.
  let nodes = 0;
  const chosen = rows.filter(([, , , size], at) => {
    nodes += decodeNumber(size) as number;
    return at === 0 || nodes <= limit;
  }) as string[][];
  if (chosen.length === 0) return ids.length;
  const copies = await copyOwned(
    send,
    step,
    chosen.map(([, , child]) => child),
  );
  const edges = chosen.map(([source, parent], at) => {
    const [start, end] = edge.direction === 'in' ? [copies[at], parent] : [parent, copies[at]];
    return { source, start, end, marks: { [markOf(edge)]: true } };
  });
  await send(copyEdges(edges));
  await send(deleteReplacedEdges(edges.map(({ source }) => source)));
  return ids.length - rows.length + chosen.length;
}

export async function makeOwned(run: StepRun, step: MakeOwned): Promise<void> {
  const { label, parents, orphans = 'fail' } = step;
  const parentless = withoutParent(label, parents);
  await run.check(async () => {
    const count = orphans === 'fail' ? await run.count(parentless) : 0;
    if (count > 0) {
      refuse(
        `Objects of ${label} have no parent to own them (${count} found). Give them one, or set orphans: 'keep' or 'delete'.`,
      );
    }
    await checkNoCircles(run, step);
    await checkCopiesAreAllowed(run, step);
  });
  await run.drain(orphans === 'delete' ? [parentless] : [], (send, ids) => send(deleteNodes(parentless, ids)));
  const targets = parents.map(unmarkedEdges);
  await run.drain(targets, (send, ids, target) =>
    settle(send, step, parents[targets.indexOf(target)], ids, run.batchSize * 5),
  );
}
