import type { ModelDefinition } from '../../../generator/definitions/shape.js';
import { Checkbox, Labelled } from '../controls/labelled.js';
import { ChoiceOption, TextOption } from '../controls/option-inputs.js';
import { AccessRules } from './access-rules.js';
import { ancestry, canBeKey, type Draft, draftKind, propertiesOf, withKey } from './draft.js';
import { ModelIndexes, PropertyChoice } from './model-indexes.js';
import { messagesFor, type Placed } from './problems.js';

interface Props {
  readonly draft: Draft;
  readonly model: ModelDefinition;
  readonly problems: readonly Placed[];
  readonly set: (options: Partial<ModelDefinition>) => void;
}

const EVENTS = ['create', 'update', 'remove'] as const;
const IDS = [
  ['', 'Counted from 1'],
  ['uuid', 'Random UUID'],
  ['own string', 'Text that you give'],
  ['own integer', 'A number that you give'],
  ['none', 'None: the nodes have no key'],
] as const;

/** The `id` option for one of `IDS`, with its stored name. */
function idOption(choice: string | undefined, property: string | undefined): ModelDefinition['id'] {
  if (choice === 'none') return false;
  if (choice === 'own integer') return { type: 'integer', property, generate: false };
  if (choice === 'own string') return { type: 'string', property, generate: false };
  const type = choice === 'uuid' ? choice : undefined;
  return property === undefined ? type : { type, property };
}

function IdOptions({ model, problems, set }: Props) {
  const { id } = model;
  const { type = 'integer', property, generate } = typeof id === 'object' ? id : { type: id || undefined };
  const given = generate === false || type === 'string';
  const stated = given ? (type === 'integer' ? 'own integer' : 'own string') : type === 'uuid' ? type : undefined;
  const key = model.fields.find((field) => field.kind === 'property' && field.naturalKey);
  const keys = model.fields
    .filter((field) => canBeKey(model, field))
    .map((field) => [`key ${field.key}`, `The field ${field.name}`] as const);
  return (
    <div className="pair">
      <ChoiceOption<string>
        label="Id"
        choices={[...IDS, ...keys]}
        value={key ? `key ${key.key}` : id === false ? 'none' : stated}
        onChange={(choice) =>
          set(
            choice?.startsWith('key ')
              ? withKey(model, choice.slice('key '.length))
              : { ...withKey(model, undefined), id: idOption(choice, property) },
          )
        }
      />
      {!key && id !== false && (
        <TextOption
          label="Stored name of the id"
          placeholder="id"
          value={property}
          errors={messagesFor(problems, 'id')}
          onChange={(name) => set({ id: idOption(stated, name) })}
        />
      )}
    </div>
  );
}

/** The options of a model that are needed less often. */
export function ModelOptions(props: Props) {
  const { draft, model, problems, set } = props;
  const isEdge = model.kind === 'edge';
  const parents = draft.models.filter(
    (each) => (each.kind === 'edge') === isEdge && !ancestry(draft.models, each).includes(model),
  );
  const events = model.webhooks === true ? EVENTS : model.webhooks || [];
  const setEvent = (event: (typeof EVENTS)[number], on: boolean): void => {
    const next = EVENTS.filter((each) => (each === event ? on : events.includes(each)));
    set({ webhooks: next.length === EVENTS.length ? true : next.length > 0 ? next : undefined });
  };
  const inherited = { ...withKey(model, undefined), persistent: undefined, id: undefined, keepId: undefined };
  const properties = propertiesOf(draft.models, model);
  return (
    <>
      <details>
        <summary>Description and storage</summary>
        <div className="stack">
          <TextOption
            label="Description"
            placeholder="The doc comment"
            value={model.description}
            onChange={(description) => set({ description })}
          />
          {!isEdge && (
            <Labelled label="Caption" note="what names an object in the studio">
              {({ id }) => (
                <PropertyChoice
                  id={id}
                  label="Caption"
                  prompt="Its name, title or key"
                  properties={properties.filter(({ list, hidden, lazy }) => !list && !hidden && !lazy)}
                  value={[model.caption ?? []].flat()}
                  onChange={(keys) => set({ caption: keys.length > 1 ? keys : keys[0] })}
                />
              )}
            </Labelled>
          )}
          <div className="pair">
            <ChoiceOption
              label="Extends"
              value={model.extends}
              choices={[['', 'Nothing'], ...parents.map(({ key, name }) => [key!, name] as const)]}
              onChange={(key) =>
                set(
                  key
                    ? { ...inherited, extends: key }
                    : { extends: key, persistent: draftKind(draft, model) === 'owned' ? false : undefined },
                )
              }
            />
            {!isEdge && (
              <TextOption
                label="Node label"
                placeholder={model.name}
                value={model.label}
                onChange={(label) => set({ label })}
              />
            )}
          </div>
          {!isEdge && !model.extends && <IdOptions {...props} />}
          {draftKind(draft, model) === 'owned' && (
            <Checkbox checked={model.keepId} onChange={(on) => set({ keepId: on || undefined })}>
              Keep ids when the owner is pushed
            </Checkbox>
          )}
        </div>
      </details>
      {!isEdge && (
        <details>
          <summary>Indexes over several fields</summary>
          <ModelIndexes model={model} properties={properties} set={set} />
        </details>
      )}
      {!isEdge && (
        <details>
          <summary>Access and webhooks</summary>
          <div className="stack">
            <Checkbox checked={model.access === 'public'} onChange={(on) => set({ access: on ? 'public' : undefined })}>
              Public: everyone may do everything
            </Checkbox>
            {model.access !== 'public' && (
              <AccessRules
                actions={['read', ...EVENTS]}
                rules={model.access}
                unset={model.access ? 'No rule: denied' : 'No rule'}
                problems={problems}
                onChange={(access) => set({ access })}
              />
            )}
            <fieldset>
              <legend>Webhooks fire on</legend>
              <div className="checks">
                {EVENTS.map((event) => (
                  <Checkbox key={event} checked={events.includes(event)} onChange={(on) => setEvent(event, on)}>
                    {event}
                  </Checkbox>
                ))}
              </div>
            </fieldset>
          </div>
        </details>
      )}
    </>
  );
}
