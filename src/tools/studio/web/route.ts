import { useLayoutEffect, useMemo, useSyncExternalStore } from 'react';
import type { Holder } from '../protocol.js';

/** What is on screen. It is kept in the address, so that Back, Reload and bookmarks work. */
export type Route = Partial<
  Record<'view' | 'model' | 'where' | 'sort' | 'page' | 'size' | 'of' | 'id' | 'field', string>
>;

/** `visit` counts moves, and `held` says that the address has moved on while unsaved edits keep the screen as it was. */
let shown: { readonly hash: string; readonly visit: number; readonly held: boolean } | undefined;
const listeners = new Set<() => void>();
let unsavedForms = 0;

function present(): NonNullable<typeof shown> {
  shown ??= { hash: location.hash, visit: 0, held: false };
  return shown;
}

function show(change: Partial<NonNullable<typeof shown>>): void {
  shown = { ...present(), held: false, ...change };
  for (const notify of listeners) notify();
}

/** Shows what the address names, even if that loses edits. */
export function followAddress(): void {
  show({ hash: location.hash, visit: present().visit + 1 });
}

/** Puts what is on screen back into the address. */
export function stay(): void {
  history.pushState(null, '', present().hash || '#');
  show({});
}

function addressChanged(): void {
  if (location.hash === present().hash) show({});
  else if (unsavedForms > 0) show({ held: true });
  else followAddress();
}

/** The `href` of a route. */
export function hrefOf(route: Route): string {
  return `#${new URLSearchParams(Object.entries(route).filter(([, value]) => value))}`;
}

/** The route to the members of one relation of one object, which are of the model `target`. */
export function routeToMembers({ model, id, field }: Holder, target: string): Route {
  return { view: 'data', model: target, of: model, id: String(id), field };
}

/** Shows a route. `replace` leaves no entry in the history, and closes nothing. */
export function go(route: Route, replace = false): void {
  history[replace ? 'replaceState' : 'pushState'](null, '', hrefOf(route));
  if (replace) show({ hash: location.hash });
  else addressChanged();
}

function subscribe(notify: () => void): () => void {
  addEventListener('hashchange', addressChanged);
  listeners.add(notify);
  return () => listeners.delete(notify);
}

/** How many moves there have been, and whether one waits for an answer. */
export function useMoves(): { visit: number; held: boolean } {
  return useSyncExternalStore(subscribe, present);
}

/** The present route. */
export function useRoute(): Route {
  const hash = useSyncExternalStore(subscribe, () => present().hash);
  return useMemo(() => Object.fromEntries(new URLSearchParams(hash.slice(1))), [hash]);
}

/** While there are unsaved edits, leaving the page or moving to another route asks first. */
export function useUnsaved(unsaved: boolean): void {
  useLayoutEffect(() => {
    if (!unsaved) return;
    const warn = (event: Event): void => event.preventDefault();
    addEventListener('beforeunload', warn);
    unsavedForms++;
    return () => {
      removeEventListener('beforeunload', warn);
      unsavedForms--;
    };
  }, [unsaved]);
}
