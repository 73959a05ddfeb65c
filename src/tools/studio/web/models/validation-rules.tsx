import type { ChildDefinition, PropertyDefinition, RuleName } from '../../../generator/definitions/shape.js';
import { Checkbox } from '../controls/labelled.js';
import { NumberOption, pruned, TextOption } from '../controls/option-inputs.js';
import { messagesFor, type Placed } from './problems.js';

type Field = PropertyDefinition | ChildDefinition;
type Rules = NonNullable<Field['rules']>;

const RULES: Record<RuleName, [label: string, takes: 'flag' | 'number' | 'text', fits: 'text' | 'number' | 'list']> = {
  notEmpty: ['Not empty', 'flag', 'text'],
  email: ['E-mail', 'flag', 'text'],
  url: ['URL', 'flag', 'text'],
  uuid: ['UUID', 'flag', 'text'],
  uniqueItems: ['No repeats', 'flag', 'list'],
  minLength: ['Least length', 'number', 'text'],
  maxLength: ['Greatest length', 'number', 'text'],
  min: ['Minimum', 'number', 'number'],
  max: ['Maximum', 'number', 'number'],
  minItems: ['Fewest items', 'number', 'list'],
  maxItems: ['Most items', 'number', 'list'],
  pattern: ['Pattern', 'text', 'text'],
};

/** Whether a property holds JavaScript numbers. */
export function isNumeric(field: Field): boolean {
  return field.kind === 'property' && ['number', 'integer', 'float'].includes(field.type);
}

/** The rules that a field of this type can have. */
export function rulesThatFit(field: Field): RuleName[] {
  // Rules would be given the converted value. Those that are set already stay, so that they can be taken out.
  if (field.kind === 'property' && field.convert && !field.rules) return [];
  const holds = {
    text: field.kind === 'property' && field.type === 'string',
    number: isNumeric(field),
    list: field.list,
  };
  return (Object.keys(RULES) as RuleName[]).filter((name) => holds[RULES[name][2]]);
}

/** The validation rules of a field, and a message of your own for each that is set. */
export function ValidationRules(props: {
  field: Field;
  problems: readonly Placed[];
  onChange: (rules?: Rules) => void;
}) {
  const { rules = {} } = props.field;
  const fitting = rulesThatFit(props.field);
  if (fitting.length === 0) return null;
  const taking = (takes: string): RuleName[] => fitting.filter((name) => RULES[name][1] === takes);
  const withMessage = (name: RuleName, message: string | undefined) => pruned({ ...rules.messages, [name]: message });
  const set = (name: RuleName, value: unknown): void => {
    const messages = value === undefined ? withMessage(name, undefined) : rules.messages;
    props.onChange(pruned({ ...rules, [name]: value, messages }));
  };
  const option = <T,>(name: RuleName) => ({
    label: RULES[name][0],
    value: rules[name] as T | undefined,
    errors: messagesFor(props.problems, `rules.${name}`),
    onChange: (value: T | undefined) => set(name, value),
  });
  return (
    <fieldset>
      <legend>Validation</legend>
      <div className="checks">
        {taking('flag').map((name) => (
          <Checkbox key={name} checked={!!rules[name]} onChange={(on) => set(name, on || undefined)}>
            {RULES[name][0]}
          </Checkbox>
        ))}
      </div>
      <div className="pair">
        {taking('number').map((name) => (
          <NumberOption key={name} {...option<number>(name)} />
        ))}
      </div>
      {taking('text').map((name) => (
        <TextOption key={name} {...option<string>(name)} placeholder="A regular expression" />
      ))}
      {fitting
        .filter((name) => rules[name] !== undefined && rules[name] !== false)
        .map((name) => (
          <TextOption
            key={name}
            label={`Message for “${RULES[name][0]}”`}
            placeholder="The standard message"
            value={rules.messages?.[name]}
            onChange={(message) => props.onChange({ ...rules, messages: withMessage(name, message) })}
          />
        ))}
    </fieldset>
  );
}
