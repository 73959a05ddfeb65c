import type { ScalarType } from '../../../../../decorators/options.js';
import type { FieldDefinition, ModelDefinition } from '../../../generator/definitions/shape.js';
import { pruned } from '../controls/option-inputs.js';
import { useProject } from '../project.js';
import { ancestry, type Draft, draftKind } from './draft.js';
import { rulesThatFit } from './validation-rules.js';

/** The field without the validation rules that its type cannot have. */
function withFittingRules(field: FieldDefinition): FieldDefinition {
  if (field.kind === 'parent' || !field.rules) return field;
  const fitting: string[] = rulesThatFit(field);
  const kept = (rules: object = {}) =>
    Object.fromEntries(Object.entries(rules).filter(([name]) => fitting.includes(name)));
  return { ...field, rules: pruned({ ...kept(field.rules), messages: pruned(kept(field.rules.messages)) }) };
}

/** The field as a list or as a single one, without the options that only the other can have. */
export function withList(field: FieldDefinition, list: boolean): FieldDefinition {
  const lost = field.kind === 'child' && (list ? { nullable: undefined } : { ordered: undefined, unique: undefined });
  return withFittingRules({ ...field, ...lost, list: list || undefined });
}

function choiceOf(field: FieldDefinition): string {
  if (field.kind === 'property') return field.labels ? 'labels' : `property ${field.type}`;
  return field.kind === 'child' ? `child ${field.target}` : `parent ${field.target} ${field.field}`;
}

/** The field under another type. It keeps its key, and the options that still make sense. */
function retyped(field: FieldDefinition, choice: string): FieldDefinition {
  const [kind, first, second] = choice.split(' ');
  const { key, name, label, description, hidden, access, list } = field;
  const common = { key, name, label, description, hidden, access, list };
  if (kind === 'parent') return { ...common, kind, target: first, field: second };
  if (kind === 'labels') return { ...common, kind: 'property', type: 'string', list: true, labels: true };
  const written =
    field.kind === 'parent'
      ? common
      : { ...common, required: field.required, readonly: field.readonly, rules: field.rules };
  if (kind === 'child') return withFittingRules({ ...(field.kind === kind ? field : written), kind, target: first });
  const stored = field.kind === 'property' && {
    storedName: field.storedName,
    unique: field.unique,
    naturalKey: field.naturalKey,
    lazy: field.lazy,
    convert: field.convert,
    index: [field.index].flat().some((each) => each === true || each === 'range') || undefined,
  };
  return withFittingRules({ ...written, ...stored, kind: 'property', type: first as ScalarType });
}

/** One list of all that a field can hold: a value, a child, or the parent that holds this model. */
export function FieldType(props: {
  draft: Draft;
  model: ModelDefinition;
  field: FieldDefinition;
  onChange: (field: FieldDefinition) => void;
}) {
  const { draft, model, field } = props;
  const { propertyTypes } = useProject();
  const entities = model.kind === 'edge' ? [] : draft.models.filter(({ kind }) => kind !== 'edge');
  const own = ancestry(draft.models, model).map(({ key }) => key);
  const parents = entities.flatMap((holder) =>
    ancestry(draft.models, holder)
      .flatMap(({ fields }) => fields)
      .filter(
        (each) =>
          each.kind === 'child' && each.direction !== 'both' && each.key !== field.key && own.includes(each.target),
      )
      .map((each) => [`parent ${holder.key} ${each.key}`, `← ${holder.name}.${each.name}`]),
  );
  const groups = {
    Value: [
      ...propertyTypes.map((type) => [`property ${type}`, type]),
      ...(model.kind === 'edge' ? [] : [['labels', 'labels of the node']]),
    ],
    Child: entities.map((each) => [`child ${each.key}`, `${each.name} (${draftKind(draft, each)})`]),
    Parent: parents,
  };
  const value = choiceOf(field);
  const listed = Object.values(groups).some((choices) => choices.some(([choice]) => choice === value));
  return (
    <select aria-label="Type" value={value} onChange={(event) => props.onChange(retyped(field, event.target.value))}>
      {!listed && <option value={value}>Choose…</option>}
      {Object.entries(groups)
        .filter(([, choices]) => choices.length > 0)
        .map(([label, choices]) => (
          <optgroup key={label} label={label}>
            {choices.map(([choice, text]) => (
              <option key={choice} value={choice}>
                {text}
              </option>
            ))}
          </optgroup>
        ))}
    </select>
  );
}
