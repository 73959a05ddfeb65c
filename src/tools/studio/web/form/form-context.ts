import { createContext, useContext } from 'react';
import type { Address, Failure, Reference } from '../../protocol.js';

/** What the last save found wrong, by dotted path. */
export const Problems = createContext<NonNullable<Failure['problems']>>([]);

/** The messages for one path of the form. */
export function useErrors(path: string): string[] {
  return useContext(Problems).flatMap((problem) => (problem.path === path ? [problem.message] : []));
}

/** Opens a form for a new shared object, and reports it once it is stored. */
export const CreateShared = createContext<(model: string, onMade: (object: Reference) => void) => void>(() => {});

/** Opens a stored object above the form. */
export const OpenLinked = createContext<(object: Address) => void>(() => {});
