import { childFields, duplicate, type Node, nameOf, subtree } from './graph.js';
import { childSlots, type Instance, takeOut } from './memory.js';
import type { Context } from './push.js';
import { checkKeyless } from './refusals.js';
import { skip } from './verdict.js';

/** Notes that an owned object, and what it had loaded, is about to be deleted. It can be stored again whole. */
export function dropOwned(context: Context, instance: Instance, node: Node): void {
  Object.assign(instance, { status: 'dropped', remains: instance.id === node.id ? duplicate(node) : undefined });
  dropChildren(context, instance, node);
}

function dropChildren(context: Context, owner: Instance, node: Node): void {
  for (const { relation, read = [] } of childSlots(owner)) {
    for (const { member, link } of relation.owns ? read : []) {
      const child = node.links[relation.name]?.find(({ key }) => key === link)?.to;
      if (child && context.view.graph.has(child)) dropOwned(context, member, child);
      else if (!child) Object.assign(member, { status: 'dropped', remains: undefined });
    }
  }
}

/** A field with `onRemove: 'restrict'` keeps a node, unless its holder goes in the same call. */
function checkUnused({ view: { graph }, verdict }: Context, nodes: readonly Node[]): void {
  for (const holder of graph.nodes.filter((each) => !nodes.flatMap(subtree).includes(each)))
    for (const { name, onRemove } of childFields(holder))
      if (onRemove && holder.links[name]?.some(({ to }) => nodes.includes(to))) {
        if (holder.id === null) verdict.may('IN_USE');
        else verdict.must(`${nameOf(holder)} holds it`, 'IN_USE');
      }
}

/** Removes what matched at the start of a call, and gives how many that was. */
export function removeNodes(context: Context, nodes: readonly Node[]): number {
  const { view, verdict } = context;
  checkUnused(context, nodes);
  for (const node of nodes) {
    if (view.isLocked(node)) verdict.must(`${nameOf(node)} is locked`, 'ACCESS_DENIED');
    if (view.graph.rootOf(node).id === null) skip();
  }
  for (const node of nodes) view.graph.delete(node);
  return nodes.length;
}

/** `object.remove()`, which compares no version. */
export function removeInstance(context: Context, instance: Instance): void {
  const { kind, id, status, place } = instance;
  const node = status === 'stored' ? context.view.graph.find(kind, id) : undefined;
  if (!node) {
    context.verdict.must('the object is not stored', 'NOT_FOUND', ...(id === null ? ['INVALID_USE'] : []));
    return;
  }
  checkKeyless(context, instance, node, 'written');
  dropChildren(context, instance, node);
  removeNodes(context, [node]);
  instance.status = 'removed';
  takeOut(place?.owner.slots[place.relation.name], ({ member }) => member === instance);
}
