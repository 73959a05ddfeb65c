import { useLayoutEffect, useRef } from 'react';

const CONTROL = ':is(input, textarea, select, button):enabled';

/**
 * Keeps the keyboard's place in a list whose controls come and go. Give the ref to the element round the list,
 * and `data-item` to each item: focus moves into an item that was added, and stays nearby when its control goes.
 */
export function useKeptFocus(count: number, entersNewItem: boolean) {
  const ref = useRef<HTMLDivElement>(null);
  const before = useRef(count);
  useLayoutEffect(() => {
    const grown = count > before.current;
    if (count === before.current) return;
    before.current = count;
    const list = ref.current;
    if (!list) return;
    const last = [...list.querySelectorAll(':scope > [data-item], :scope > ul > [data-item]')].at(-1);
    const entry = grown && entersNewItem ? last?.querySelector<HTMLElement>('input, textarea, select') : null;
    const lost = document.activeElement === document.body;
    (entry ?? (lost ? list.querySelector<HTMLElement>(`:scope > :last-child ${CONTROL}`) : null))?.focus();
  }, [count, entersNewItem]);
  return ref;
}
