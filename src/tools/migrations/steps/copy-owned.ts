import { decodeNumber } from '../../../../cypher/decode.js';
import {
  copyEdges,
  copyNodes,
  describeOriginals,
  type EdgeCopy,
  type NodeCopy,
} from '../../../../cypher/migrations/copies.js';
import type { Step, StoredId } from '../../../api/migration.js';
import type { Send } from '../step-run.js';
import { newIds } from './new-ids.js';

type OriginalEdge = readonly [edge: string, other: string, outgoing: boolean, owned: boolean];

/** A node to copy. `copies` belongs to one copy of a whole object, and maps its originals to their copies. */
interface Task {
  readonly source: string;
  readonly copies: Map<string, string>;
}

/** The id of a node with these labels. Without `ids`, each label is taken to be a model with a counted id. */
export function idFor(step: Step<'makeOwned'>, labels: readonly string[]): StoredId {
  const stated = step.ids?.find(({ label }) => labels.includes(label));
  return stated ?? { label: labels.includes(step.label) ? step.label : labels[0] };
}

async function copyLevel(send: Send, step: Step<'makeOwned'>, tasks: Task[], labels: Map<string, string[]>) {
  const byLabel = new Map<string | undefined, number[]>();
  const kinds = tasks.map(({ source }) => idFor(step, labels.get(source)!));
  for (const [at, { label }] of kinds.entries()) byLabel.get(label)?.push(at) ?? byLabel.set(label, [at]);
  const rows: NodeCopy[] = [];
  for (const [label, places] of byLabel) {
    const kind = kinds[places[0]];
    const property = label === undefined || kind.type === 'none' ? null : (kind.property ?? 'id');
    const ids = property === null ? [] : await newIds(send, kind, places.length);
    for (const [nth, at] of places.entries()) rows[at] = { source: tasks[at].source, property, id: ids[nth] ?? null };
  }
  for (const [at, copy] of await send(copyNodes(rows))) {
    const { source, copies } = tasks[decodeNumber(at) as number];
    copies.set(source, copy as string);
  }
}

/**
 * Copies each of the nodes with all that it owns, a level at a time, and returns the copies' element ids.
 * The copies link to the same shared objects as their originals, in the same order.
 */
export async function copyOwned(send: Send, step: Step<'makeOwned'>, sources: readonly string[]): Promise<string[]> {
  const roots = sources.map((source): Task => ({ source, copies: new Map([[source, '']]) }));
  const pending: [Task, OriginalEdge][] = [];
  for (let tasks = roots; tasks.length > 0; ) {
    const originals = [...new Set(tasks.map(({ source }) => source))];
    const rows = await send(describeOriginals(originals, step.parents, step.children ?? []));
    const edges = new Map(rows.map(([node, , list]) => [node as string, list as OriginalEdge[]]));
    await copyLevel(send, step, tasks, new Map(rows.map(([node, labels]) => [node as string, labels as string[]])));
    const next: Task[] = [];
    for (const task of tasks) {
      for (const edge of edges.get(task.source)!) {
        const [, other, , owned] = edge;
        pending.push([task, edge]);
        if (owned && !task.copies.has(other)) next.push({ source: other, copies: task.copies.set(other, '') });
      }
    }
    tasks = next;
  }
  const edges = pending.map(([{ source: node, copies }, [source, other, outgoing, owned]]): EdgeCopy => {
    const ends = [copies.get(node)!, owned ? copies.get(other)! : other];
    const [start, end] = outgoing ? ends : ends.reverse();
    return { source, start, end, marks: owned ? { [outgoing ? '_owned' : '_owner']: true } : {} };
  });
  if (edges.length > 0) await send(copyEdges(edges));
  return roots.map(({ source, copies }) => copies.get(source)!);
}
