import type { Aggregate } from './state.js';
import { type Stateful, stateOf } from './stateful.js';

/** The object and those that own it in memory, nearest first. Another program may have stored a ring of owners. */
export function ownersOf(object: Stateful): Set<Stateful> {
  const chain = new Set([object]);
  for (const each of chain) {
    const { home } = stateOf(each);
    if (home) chain.add(home.owner);
  }
  return chain;
}

/** The aggregate that a stored object is part of. */
export function aggregateOf(object: Stateful): Aggregate | null {
  const state = stateOf(object);
  if (!state.home) return state.aggregate;
  let found: Aggregate | null = null;
  for (const each of ownersOf(object)) found = stateOf(each).aggregate ?? found;
  return found;
}

/** The objects, and all that they own as far as it is known to be stored, owners first. */
export function withOwned(objects: Iterable<Stateful>, except?: (object: Stateful) => boolean): Set<Stateful> {
  const found = new Set(objects);
  for (const each of found) {
    const { model, slots } = stateOf(each);
    for (const { owned, position } of model.relations) {
      const links = owned ? slots[position]?.links : undefined;
      if (links) for (const { target } of links) if (!except?.(target)) found.add(target);
    }
  }
  return found;
}

/** `User 7`, for messages. */
export function describeObject(object: Stateful): string {
  const { model, id } = stateOf(object);
  return id === null ? `The new ${model.name}` : `${model.name} ${JSON.stringify(id)}`;
}
