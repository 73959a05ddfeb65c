import type { ChildDefinition, FieldDefinition, ModelDefinition } from '../../../generator/definitions/shape.js';
import { Checkbox } from '../controls/labelled.js';
import { TextOption } from '../controls/option-inputs.js';
import { AccessRules } from './access-rules.js';
import { ChildOptions } from './child-options.js';
import { canBeKey, type Draft } from './draft.js';
import { messagesFor, type Placed } from './problems.js';
import { PropertyOptions } from './property-options.js';
import { ValidationRules } from './validation-rules.js';

const FLAGS = {
  required: ['Required', 'Refuse an empty value'],
  hidden: ['Hidden', 'Leave it out of documents, webhooks and REST replies'],
  readonly: ['Read-only', 'Never set it from a document'],
  nullable: ['Nullable', 'An empty child is null, and is not made on first use'],
  lazy: ['Lazy', 'Load it only through include or load'],
};

function flagsOf(model: ModelDefinition, field: FieldDefinition): (keyof typeof FLAGS)[] {
  if (field.kind === 'parent') return ['hidden'];
  if (field.kind === 'child') {
    return [
      'required',
      'hidden',
      'readonly',
      ...(field.list && !field.nullable ? [] : (['nullable'] as const)),
      'lazy',
    ];
  }
  if (field.labels || field.naturalKey) return ['hidden', 'readonly'];
  return ['required', 'hidden', 'readonly', ...(model.kind === 'edge' ? [] : (['lazy'] as const))];
}

/** Everything about a field but its name and type. */
export function FieldOptions(props: {
  draft: Draft;
  model: ModelDefinition;
  field: FieldDefinition;
  problems: readonly Placed[];
  onChange: (field: FieldDefinition) => void;
  /** Makes the field its model's natural key, or no longer. */
  onKey: (on: boolean) => void;
}) {
  const { model, field, problems } = props;
  const set = (options: object): void => props.onChange({ ...field, ...options });
  const text = (name: 'label' | 'description') => ({
    value: field[name],
    errors: messagesFor(problems, name),
    onChange: (value: string | undefined) => set({ [name]: value }),
  });
  return (
    <>
      <div className="checks">
        {field.kind === 'property' && canBeKey(model, field) && (
          <Checkbox
            title="It identifies the objects, in place of an id"
            checked={field.naturalKey}
            onChange={props.onKey}
          >
            Key
          </Checkbox>
        )}
        {flagsOf(model, field).map((flag) => (
          <Checkbox
            key={flag}
            title={FLAGS[flag][1]}
            checked={(field as ChildDefinition)[flag]}
            onChange={(on) => set({ [flag]: on || undefined })}
          >
            {FLAGS[flag][0]}
          </Checkbox>
        ))}
      </div>
      <div className="pair">
        <TextOption label="Label" placeholder="The name for people" {...text('label')} />
        <TextOption label="Description" placeholder="The doc comment" {...text('description')} />
      </div>
      {field.kind === 'property' && <PropertyOptions field={field} problems={problems} set={set} />}
      {field.kind === 'child' && (
        <ChildOptions draft={props.draft} model={model} field={field} problems={problems} set={set} />
      )}
      {field.kind !== 'parent' && (
        <ValidationRules field={field} problems={problems} onChange={(rules) => set({ rules })} />
      )}
      <fieldset>
        <legend>Access</legend>
        <AccessRules
          actions={['read', 'write']}
          rules={field.access}
          unset="As the model"
          problems={problems}
          onChange={(access) => set({ access })}
        />
      </fieldset>
    </>
  );
}
