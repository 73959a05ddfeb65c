import { Lock, Trash2, X } from 'lucide-react';
import { useState } from 'react';
import type { ModelDefinition } from '../../../generator/definitions/shape.js';
import { Confirm } from '../controls/dialog.js';
import { IconButton } from '../controls/icon-button.js';
import { KindBadge } from '../controls/kind.js';
import { Errors } from '../controls/labelled.js';
import { go } from '../route.js';
import { ancestry, type Draft, draftKind, withModel, withoutModel } from './draft.js';
import { FieldList } from './field-list.js';
import { KindChoice } from './kind-choice.js';
import { ModelOptions } from './model-options.js';
import type { Outline } from './outlines.js';
import type { Placed } from './problems.js';
import { KeepStoredName } from './stored-name.js';

function CloseButton() {
  return (
    <IconButton label="Close the model" onClick={() => go({ view: 'models' }, true)}>
      <X />
    </IconButton>
  );
}

/** Edits one model of the draft. `base` is the definitions as they are on disk. */
export function ModelEditor(props: {
  draft: Draft;
  base: Draft;
  model: ModelDefinition;
  problems: readonly Placed[];
  onChange: (draft: Draft) => void;
}) {
  const { draft, model, onChange } = props;
  const [deleting, setDeleting] = useState(false);
  const before = props.base.models.find(({ key }) => key === model.key);
  const problems = props.problems.filter((each) => each.model === model.key);
  const own = problems.filter(({ field }) => field === undefined);
  const set = (options: Partial<ModelDefinition>): void => onChange(withModel(draft, { ...model, ...options }));
  const kind = draftKind(draft, model);
  const holders = draft.models.flatMap(({ key, name, fields }) =>
    fields.flatMap((each) =>
      key !== model.key && each.kind !== 'property' && each.target === model.key ? [`${name}.${each.name}`] : [],
    ),
  );
  return (
    <aside className="editor" aria-label="Model editor">
      <header>
        <input
          className="model-name"
          aria-label="Model name"
          aria-invalid={own.some(({ option }) => option === 'name')}
          aria-describedby="model-errors"
          spellCheck={false}
          value={model.name}
          onChange={(event) => set({ name: event.target.value })}
        />
        <IconButton label={`Delete the model ${model.name}`} onClick={() => setDeleting(true)}>
          <Trash2 />
        </IconButton>
        <CloseButton />
      </header>
      {before && before.name !== model.name && <p className="summary">renamed from {before.name}</p>}
      <KeepStoredName part={model} before={before} onChange={set} />
      <Errors id="model-errors" errors={own.map(({ message }) => message)} />
      {kind === 'edge' || model.extends ? (
        <p className="muted">
          <KindBadge kind={kind} />{' '}
          {model.extends && `like ${ancestry(draft.models, model)[1]?.name}, which it extends`}
        </p>
      ) : (
        <KindChoice
          kinds={['shared', 'owned']}
          value={kind}
          onChange={(next) =>
            set(next === 'owned' ? { persistent: false } : { persistent: undefined, keepId: undefined })
          }
        />
      )}
      <FieldList draft={draft} model={model} before={before} problems={problems} onChange={set} />
      <div>
        <ModelOptions draft={draft} model={model} problems={own} set={set} />
      </div>
      {deleting && (
        <Confirm
          title={`Delete the model ${model.name}?`}
          action="Delete model"
          onClose={() => setDeleting(false)}
          onConfirm={() => onChange(withoutModel(draft, model.key!))}
        >
          {holders.length > 0 && <p>These fields hold it, and go with it: {holders.join(', ')}.</p>}
          <p>No file or data changes until you review and apply.</p>
        </Confirm>
      )}
    </aside>
  );
}

/** Shows a model that is written by hand. */
export function ReadOnlyModel({ outline }: { outline: Outline }) {
  return (
    <aside className="editor" aria-label="Hand-written model">
      <header>
        <h2 className="model-name">{outline.name}</h2>
        <KindBadge kind={outline.kind} />
        <CloseButton />
      </header>
      <p className="muted">
        <Lock /> Written by hand, so it is read-only here. Change it in its file.
      </p>
      <section>
        <h3>Fields</h3>
        <dl className="read-only-fields">
          {outline.fields.map(({ key, name, type, notes }) => (
            <div key={key}>
              <dt>{name}</dt>
              <dd>
                <span className="summary">{notes.join(' · ')}</span> <code>{type}</code>
              </dd>
            </div>
          ))}
        </dl>
      </section>
    </aside>
  );
}
