import { UsageError } from '../errors.js';
import { describeObject, withOwned } from './aggregates.js';
import { type Stateful, stateOf } from './stateful.js';
import { HookChanges } from './undo.js';

// An owned object without keepId has no lasting identity, so a pull may load a new instance in its place. The
// application may still hold the old one, and a change to that would reach no push.

/** By owner. Those of earlier pulls are held weakly, so that they do not pile up. */
const replaced = new WeakMap<Stateful, (Stateful | WeakRef<Stateful>)[]>();
const watches = new WeakMap<Stateful, HookChanges>();
let anyReplaced = false;

const alive = (owner: Stateful): Stateful[] =>
  replaced.get(owner)?.flatMap((each) => (each instanceof WeakRef ? (each.deref() ?? []) : each)) ?? [];

function watch(child: Stateful): void {
  const changes = new HookChanges();
  changes.watch(withOwned([child]));
  watches.set(child, changes);
}

/** Notes the children that the application has had from an owner, and that a pull has not found under their ids. */
export function noteReplaced(owner: Stateful, children: readonly Stateful[]): void {
  const earlier = alive(owner);
  if (earlier.length + children.length === 0) return;
  anyReplaced = true;
  replaced.set(owner, [...earlier.map((each) => new WeakRef(each)), ...children]);
  for (const child of [...earlier, ...children]) watch(child);
}

/** Notes that what a replaced child holds now has been copied to another place. */
export function noteCopied(child: Stateful): void {
  if (watches.has(child)) watch(child);
}

export const hasReplaced = (owner: Stateful): boolean => anyReplaced && replaced.has(owner);

/** Refuses, once, a push of an owner whose replaced child has been changed since and is in no place that it writes. */
export function checkReplaced(owner: Stateful, isWritten: (child: Stateful) => boolean): void {
  for (const child of alive(owner)) {
    if (!watches.get(child)!.hasChanges) continue;
    watch(child);
    if (isWritten(child) || stateOf(child).heldBy) continue;
    throw new UsageError(
      `${describeObject(child)} was changed after a pull had replaced it in ${describeObject(owner)}, so no push can write that. ` +
        `Make the change on the instance that is there now, or give ${stateOf(child).model.name} keepId.`,
    );
  }
}
