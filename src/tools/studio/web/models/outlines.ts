import type { ModelInfo } from '../../protocol.js';
import { type Kind, kindOf } from '../controls/kind.js';
import { canonical, type Draft, draftKind } from './draft.js';

/** A field as the diagram shows it. */
export interface FieldOutline {
  readonly key: string;
  readonly name: string;
  readonly type: string;
  readonly notes: readonly string[];
  /** The key of the model that a child field holds. */
  readonly holds: string | null;
  readonly undirected: boolean;
}

/** A model as the list and the diagram show it, whether it is defined or written by hand. */
export interface Outline {
  readonly key: string;
  readonly name: string;
  readonly kind: Kind;
  readonly state: 'new' | 'edited' | 'hand-written' | null;
  readonly extends: string | null;
  readonly fields: readonly FieldOutline[];
}

const NOTES = ['required', 'unique', 'exclusive', 'indexed', 'hidden', 'readonly', 'lazy'];

function fieldOutline(
  field: { name: string; kind: string; list?: boolean; labels?: boolean },
  type: string,
  isKey?: boolean,
) {
  const notes = isKey ? ['key'] : NOTES.filter((note) => (field as Record<string, unknown>)[note]);
  const written = `${field.kind === 'parent' ? '← ' : ''}${type}${field.list ? '[]' : ''}`;
  return { name: field.name, type: field.labels ? 'labels' : written, notes };
}

/** The draft's models, then the hand-written ones. */
export function outlinesOf(draft: Draft, base: Draft, loaded: readonly ModelInfo[]): Outline[] {
  const nameOf = (key: string): string => draft.models.find((model) => model.key === key)?.name ?? '';
  const handWritten = loaded.filter((model) => model.handWritten);
  // A hand-written model knows a defined one by the name that it has on disk.
  const keyOf = (name: string): string => base.models.find((model) => model.name === name)?.key ?? `class:${name}`;
  const defined = draft.models.map((model): Outline => {
    const before = base.models.find(({ key }) => key === model.key);
    return {
      key: model.key!,
      name: model.name,
      kind: draftKind(draft, model),
      state: !before ? 'new' : canonical(before) !== canonical(model) ? 'edited' : null,
      extends: model.extends ?? null,
      fields: model.fields.map((field) => ({
        ...(field.kind === 'property'
          ? fieldOutline(field, field.type, field.naturalKey)
          : fieldOutline(field, nameOf(field.target))),
        undirected: field.kind === 'child' && field.direction === 'both',
        key: field.key!,
        holds: field.kind === 'child' ? field.target : null,
      })),
    };
  });
  const written = handWritten.map(
    (model): Outline => ({
      key: `class:${model.name}`,
      name: model.name,
      kind: kindOf(model),
      state: 'hand-written',
      extends: model.extends && keyOf(model.extends),
      fields: model.fields
        .filter(({ inherited }) => !inherited)
        .map((field) => ({
          ...fieldOutline(field, field.type, field.key),
          undirected: field.undirected,
          key: field.name,
          holds: field.kind === 'child' ? keyOf(field.type) : null,
        })),
    }),
  );
  return [...defined, ...written];
}
