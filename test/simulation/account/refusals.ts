import { isExclusive, type Kind } from '../models/kind.js';
import { childFields, type Node, nameOf } from './graph.js';
import { childSlots, type Instance, isGone, reachable } from './memory.js';
import type { Context } from './push.js';
import { differing, isKnown, isLabels, labelsBeyond, type Values } from './values.js';

/** How a write through an outdated object fails. */
export const STALE = ['CONFLICT', 'NOT_FOUND'];

/** Validators and hooks surely judge a `changed` object. The docs leave it open for others that the write touches. */
export function judge({ verdict }: Context, kind: Kind, values: Values, changed: boolean): void {
  for (const [name, { invalid, fatal }] of Object.entries(kind.fields)) {
    const isInvalid = (invalid && values[name] === invalid) || (name === kind.key && !values[name]);
    const code = isInvalid ? 'VALIDATION_FAILED' : fatal && values[name] === fatal ? 'HOOK' : '';
    if (code && changed) verdict.must(`${name} is not allowed`, code);
    else if (code) verdict.may(code);
  }
}

/** Where a call must fail before it gets to an object, it may as well fail for what is wrong with that object. */
export function mayRefuse(context: Context, instance: Instance): void {
  const { view, verdict } = context;
  if (view.graph.nodes.some(({ id }) => id === null)) verdict.may('INVALID_USE');
  for (const each of reachable([instance])) {
    const { kind, values, status, id } = each;
    judge(context, kind, values, false);
    if (status !== 'new' && (status !== 'stored' || !view.graph.find(kind, id))) verdict.may('NOT_FOUND');
    if (status !== 'new' && id === null) verdict.may('INVALID_USE');
    if (status !== 'new' && kind.owned && childSlots(each).some(({ partial }) => partial)) verdict.may('INVALID_USE');
    if (status !== 'new' && kind.guarded && !isGone(view.graph, each) && view.actor !== 'admin')
      verdict.may('ACCESS_DENIED');
  }
}

/** Neo4j reuses the id of a node with no key, so a write through such an object checks every value and label that it read. */
export function checkKeyless(
  { verdict }: Context,
  { kind, read }: Instance,
  node: Node,
  role: 'written' | 'linked',
): void {
  const isLost = (name: string) => !isLabels(read[name]) || labelsBeyond(read[name], node.values[name]).length > 0;
  const changed = differing(read, node.values).filter((name) => name in read && isKnown(read[name]) && isLost(name));
  if (!kind.keyless || changed.length === 0) return;
  if (role === 'written' || changed.includes('name')) verdict.must('the node is not the one that was read', ...STALE);
  else verdict.may(...STALE);
}

/** Checks the keys, and the exclusive edges that were made after the one with `lastKey`. */
export function checkUnique({ view: { graph }, verdict }: Context, lastKey: number): void {
  for (const node of graph.nodes) {
    if (graph.isTaken(node.kinds[0], node.values, node)) verdict.must('a unique value is taken', 'NOT_UNIQUE');
    for (const relation of childFields(node).filter(isExclusive)) {
      for (const { to } of node.links[relation.name]?.filter(({ key }) => key > lastKey) ?? [])
        if (graph.holdersOf(to, relation).length > 1) verdict.must(`${nameOf(to)} has a parent already`, 'NOT_UNIQUE');
    }
  }
}
