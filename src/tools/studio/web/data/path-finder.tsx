import { X } from 'lucide-react';
import { useState } from 'react';
import type { Reference } from '../../protocol.js';
import { IconButton } from '../controls/icon-button.js';
import { KindIcon, kindOf } from '../controls/kind.js';
import { Picker } from '../form/picker.js';
import { useModelLookup, useProject } from '../project.js';

/** The far end of a path, once it is chosen, and the one type of edge to follow, if any. */
export interface PathChoice {
  readonly to: Reference | null;
  readonly edgeType: string | null;
}

/** Chooses the object to which a path is drawn. `model` is the one to offer first. */
export function PathFinder(props: { model: string; value: PathChoice; onChange: (choice: PathChoice) => void }) {
  const { value, onChange } = props;
  const entities = useProject().models.filter(({ kind }) => kind === 'entity');
  const lookup = useModelLookup();
  const [model, setModel] = useState(props.model);
  const edgeTypes = new Set(entities.flatMap(({ fields }) => fields.flatMap(({ edgeType }) => edgeType ?? [])));
  const kind = kindOf(lookup(model));
  return (
    <div className="path-finder">
      Shortest path to
      {value.to ? (
        <span className="actions">
          <KindIcon kind={kind} /> <b>{value.to.title}</b>
          <IconButton label="Clear the path" onClick={() => onChange({ ...value, to: null })}>
            <X />
          </IconButton>
        </span>
      ) : (
        <>
          <select aria-label="Model at the end" value={model} onChange={({ target }) => setModel(target.value)}>
            {entities
              .map(({ name }) => name)
              .sort()
              .map((name) => (
                <option key={name}>{name}</option>
              ))}
          </select>
          <Picker key={model} aria-label="Shortest path to" model={model} onPick={(to) => onChange({ ...value, to })} />
        </>
      )}
      along
      <select
        aria-label="Edges to follow"
        value={value.edgeType ?? ''}
        onChange={({ target }) => onChange({ ...value, edgeType: target.value || null })}
      >
        <option value="">any edge</option>
        {[...edgeTypes].sort().map((type) => (
          <option key={type}>{type}</option>
        ))}
      </select>
    </div>
  );
}
