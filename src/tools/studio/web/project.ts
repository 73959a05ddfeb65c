import { createContext, useContext } from 'react';
import type { Address, ModelInfo, ProjectInfo } from '../protocol.js';

/** The project, for everything below the app's frame. */
export const ProjectContext = createContext<ProjectInfo | null>(null);

export function useProject(): ProjectInfo {
  return useContext(ProjectContext)!;
}

/** Finds a loaded model by its name. One that has just been deleted on disk reads as having no fields. */
export function useModelLookup(): (name: string) => ModelInfo {
  const { models } = useProject();
  const missing = { kind: 'entity', persistent: true, handWritten: false, extends: null, id: 'generated' } as const;
  return (name) => models.find((model) => model.name === name) ?? { ...missing, name, family: [name], fields: [] };
}

/** Says which object a title names, as in `Book 7`. It leaves out an id that means nothing, or that the title shows. */
export function useDetail(): (object: Address & { title?: string }) => string {
  const lookup = useModelLookup();
  return ({ model, id, title }) =>
    lookup(model).id === 'none' || title === String(id) || title === `${model} ${id}` ? model : `${model} ${id}`;
}
