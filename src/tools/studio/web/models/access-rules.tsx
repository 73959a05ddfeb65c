import type { RuleDefinition } from '../../../generator/definitions/shape.js';
import { ChoiceOption, jsonOrText, ParsedOption, pruned } from '../controls/option-inputs.js';
import { messagesFor, type Placed } from './problems.js';

const PRESETS: Record<string, RuleDefinition> = { everyone: true, actor: [{ actor: {} }], nobody: false };
const EXAMPLE: RuleDefinition = [{ actor: { role: 'admin' } }];

type Rules<Action extends string> = Partial<Record<Action, RuleDefinition>>;

/** Who may do each action: a common choice, or a list of grants in JSON. */
export function AccessRules<Action extends string>(props: {
  actions: readonly Action[];
  rules: Rules<Action> | undefined;
  /** What an action without a rule means here. */
  unset: string;
  problems: readonly Placed[];
  onChange: (rules: Rules<Action> | undefined) => void;
}) {
  const { rules = {} as Rules<Action> } = props;
  const choices = [
    ['', props.unset],
    ['everyone', 'Everyone'],
    ['actor', 'Any actor'],
    ['nobody', 'Nobody'],
    ['grants', 'By grants…'],
  ] as const;
  const set = (action: Action, rule: RuleDefinition | undefined) =>
    props.onChange(pruned({ ...rules, [action]: rule }));
  const choiceOf = (action: Action): string | undefined =>
    rules[action] === undefined
      ? undefined
      : (Object.keys(PRESETS).find((name) => JSON.stringify(PRESETS[name]) === JSON.stringify(rules[action])) ??
        'grants');
  return (
    <>
      <div className="pair">
        {props.actions.map((action) => (
          <ChoiceOption<string>
            key={action}
            label={`Who may ${action}`}
            choices={choices}
            value={choiceOf(action)}
            onChange={(choice) => set(action, choice === undefined ? undefined : (PRESETS[choice] ?? EXAMPLE))}
          />
        ))}
      </div>
      {props.actions
        .filter((action) => choiceOf(action) === 'grants')
        .map((action) => (
          <ParsedOption<RuleDefinition>
            key={action}
            label={`Grants to ${action}`}
            note='such as [{ "where": { "author.id": { "actor": "id" } } }]'
            rows={3}
            value={rules[action]}
            parse={jsonOrText}
            format={(rule) => (typeof rule === 'string' ? rule : JSON.stringify(rule))}
            errors={messagesFor(props.problems, `access.${action}`)}
            onChange={(rule) => set(action, rule ?? [])}
          />
        ))}
    </>
  );
}
