import { ChevronDown, Plus, Trash2 } from 'lucide-react';
import { useRef, useState } from 'react';
import type { FieldDefinition, ModelDefinition } from '../../../generator/definitions/shape.js';
import { IconButton, MoveButtons } from '../controls/icon-button.js';
import { Checkbox, Errors } from '../controls/labelled.js';
import { type Draft, freshKey, withKey } from './draft.js';
import { FieldOptions } from './field-options.js';
import { FieldType, withList } from './field-type.js';
import type { Placed } from './problems.js';
import { KeepStoredName } from './stored-name.js';

/** Options whose errors stand beside their own controls while the field is open. */
const PLACED = /^(label|description|edgeType|storedName|default|generate|enum|index|convert|rules\.\w+|access\.\w+)\b/;

const NAMED = /^(required|unique|exclusive|index|hidden|readonly|lazy|nullable|default|enum|convert|access)$/;
const WORDS: Record<string, string> = {
  'naturalKey true': 'key',
  'ordered false': 'unordered',
  'direction both': 'both ways',
  'onRemove restrict': 'restrict',
  'generate now': 'default: now',
  'generate uuid': 'default: uuid',
};

function summaryOf(field: FieldDefinition, before: FieldDefinition | undefined): string {
  const words = Object.entries(field).flatMap(([name, value]) => {
    if (name === 'rules') return Object.keys(value ?? {}).filter((rule) => rule !== 'messages');
    if (NAMED.test(name)) return value === undefined || value === false ? [] : [name];
    return WORDS[`${name} ${value}`] ?? [];
  });
  return [...(before && before.name !== field.name ? [`renamed from ${before.name}`] : []), ...words].join(' · ');
}

/** A model's fields: a line for each, which opens to its options. `before` is the model as it is on disk. */
export function FieldList(props: {
  draft: Draft;
  model: ModelDefinition;
  before: ModelDefinition | undefined;
  problems: readonly Placed[];
  onChange: (model: ModelDefinition) => void;
}) {
  const { draft, model } = props;
  const { fields } = model;
  const onChange = (next: FieldDefinition[]): void => props.onChange({ ...model, fields: next });
  const [open, setOpen] = useState<string>();
  const [added, setAdded] = useState<string>();
  const addButton = useRef<HTMLButtonElement>(null);
  const add = (): void => {
    const key = freshKey();
    setAdded(key);
    onChange([...fields, { key, name: '', kind: 'property', type: 'string' }]);
  };

  const rows = fields.map((field, at) => {
    const { key } = field;
    const name = field.name || 'the new field';
    const change = (next: FieldDefinition): void => onChange(fields.with(at, next));
    // A field that was added a moment ago is not scolded for having no name.
    const problems = props.problems.filter((each) => each.field === key && !(key === added && field.name === ''));
    const unplaced = problems.filter(({ option }) => key !== open || !PLACED.test(option));
    const before = props.before?.fields.find((each) => each.key === key);
    const summary = summaryOf(field, before);
    return (
      <li key={key} className={key === open ? 'open' : undefined} aria-label={`Field ${field.name}`}>
        <div className="field-line">
          <input
            aria-label="Field name"
            placeholder="name"
            spellCheck={false}
            // biome-ignore lint/a11y/noAutofocus: the user has just asked for this field
            autoFocus={key === added}
            aria-invalid={problems.some(({ option }) => option === 'name')}
            aria-describedby={`${key}-errors`}
            value={field.name}
            onChange={(event) => change({ ...field, name: event.target.value })}
            onKeyDown={(event) => event.key === 'Enter' && field.name !== '' && add()}
            onBlur={() => key === added && setAdded((now) => (now === key ? undefined : now))}
          />
          <FieldType draft={draft} model={model} field={field} onChange={change} />
          <Checkbox
            checked={field.list}
            disabled={field.kind === 'property' && field.labels}
            onChange={(on) => change(withList(field, on))}
          >
            List
          </Checkbox>
          <IconButton
            label={`Options of ${name}`}
            aria-expanded={key === open}
            onClick={() => setOpen(key === open ? undefined : key)}
          >
            <ChevronDown />
          </IconButton>
          <IconButton
            label={`Delete ${name}`}
            onClick={() => {
              onChange(fields.toSpliced(at, 1));
              addButton.current?.focus();
            }}
          >
            <Trash2 />
          </IconButton>
        </div>
        {summary && key !== open && <p className="summary">{summary}</p>}
        <KeepStoredName part={field} before={before} onChange={change} />
        <Errors id={`${key}-errors`} errors={unplaced.map(({ message }) => message)} />
        {key === open && (
          <div className="stack options">
            <FieldOptions
              draft={draft}
              model={model}
              field={field}
              problems={problems}
              onChange={change}
              onKey={(on) => props.onChange(withKey(model, on ? key : undefined))}
            />
            <div className="actions muted">
              Position <MoveButtons name={name} list={fields} at={at} onChange={onChange} />
            </div>
          </div>
        )}
      </li>
    );
  });
  return (
    <section aria-label="Fields">
      <h3>Fields</h3>
      {fields.length === 0 && (
        <p className="muted">
          No fields yet.{model.kind !== 'edge' && model.id !== false && ' Every object has an id.'}
        </p>
      )}
      <ul className="fields">{rows}</ul>
      {/* biome-ignore lint/a11y/noAutofocus: a model that was just made needs fields next */}
      <button ref={addButton} type="button" autoFocus={!props.before && fields.length === 0} onClick={add}>
        <Plus /> Add field
      </button>
    </section>
  );
}
