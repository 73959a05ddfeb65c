import type { ChildDefinition, ModelDefinition } from '../../../generator/definitions/shape.js';
import { Checkbox } from '../controls/labelled.js';
import { ChoiceOption, TextOption } from '../controls/option-inputs.js';
import { ancestry, type Draft, draftKind } from './draft.js';
import { messagesFor, type Placed } from './problems.js';

const IMPLIED_BY_BOTH = { ordered: undefined, unique: undefined, exclusive: undefined };

/** What only a child field has: how its edges are stored, and which it may have. An option that is set is always shown. */
export function ChildOptions(props: {
  draft: Draft;
  model: ModelDefinition;
  field: ChildDefinition;
  problems: readonly Placed[];
  set: (options: Partial<ChildDefinition>) => void;
}) {
  const { draft, model, field, set } = props;
  const target = draft.models.find(({ key }) => key === field.target);
  const shared = !!target && draftKind(draft, target) === 'shared';
  const both = field.direction === 'both';
  const eldest = (each: ModelDefinition) => ancestry(draft.models, each).at(-1);
  const mutual = both || (shared && eldest(target) === eldest(model));
  const edges = draft.models.filter(({ kind }) => kind === 'edge').map(({ key, name }) => [key!, name] as const);
  return (
    <fieldset>
      <legend>Edges</legend>
      <div className="pair">
        <TextOption
          label="Edge type"
          placeholder="From the name"
          value={field.edgeType}
          errors={messagesFor(props.problems, 'edgeType')}
          onChange={(edgeType) => set({ edgeType })}
        />
        <ChoiceOption<'in' | 'both'>
          label="The edge points"
          value={field.direction === 'out' ? undefined : field.direction}
          choices={[['', 'At the child'], ['in', 'At the parent'], ...(mutual ? [['both', 'Both ways'] as const] : [])]}
          onChange={(direction) => set({ direction, ...(direction === 'both' && IMPLIED_BY_BOTH) })}
        />
        {edges.length > 0 && (
          <ChoiceOption
            label="Edge properties"
            value={field.edge}
            choices={[['', 'None'], ...edges]}
            onChange={(edge) => set({ edge })}
          />
        )}
      </div>
      <div className="checks">
        {field.list && !both && (
          <Checkbox
            title="Store each member's place on its edge. Without that, members load by id."
            checked={field.ordered !== false}
            onChange={(on) => set({ ordered: on ? undefined : false })}
          >
            Ordered
          </Checkbox>
        )}
        {(field.unique || (field.list && shared && !both)) && (
          <Checkbox
            title="The list holds each member once"
            checked={field.unique}
            onChange={(on) => set({ unique: on || undefined })}
          >
            Unique
          </Checkbox>
        )}
        {(field.exclusive || (shared && !both)) && (
          <Checkbox
            title="A child may have only one parent through this field"
            checked={field.exclusive}
            onChange={(on) => set({ exclusive: on || undefined })}
          >
            Exclusive
          </Checkbox>
        )}
        {(field.onRemove === 'restrict' || shared) && (
          <Checkbox
            title="Refuse to remove a child while this field holds it"
            checked={field.onRemove === 'restrict'}
            onChange={(on) => set({ onRemove: on ? 'restrict' : undefined })}
          >
            Restrict removal
          </Checkbox>
        )}
      </div>
    </fieldset>
  );
}
