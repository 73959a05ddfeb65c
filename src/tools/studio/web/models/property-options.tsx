import type { PropertyDefinition } from '../../../generator/definitions/shape.js';
import { Checkbox, Errors } from '../controls/labelled.js';
import {
  ChoiceOption,
  jsonOrText,
  NumberOption,
  numberOrText,
  ParsedOption,
  TextOption,
} from '../controls/option-inputs.js';
import { messagesFor, type Placed } from './problems.js';
import { isNumeric } from './validation-rules.js';

interface Props {
  readonly field: PropertyDefinition;
  readonly problems: readonly Placed[];
  readonly set: (options: Partial<PropertyDefinition>) => void;
}

const VECTOR_DIMENSIONS = 384;

function Indexes({ field, problems, set }: Props) {
  const isPlace = field.type === 'point' && !field.list;
  // What `index: true` stands for.
  const usual = isPlace ? 'point' : 'range';
  const indexes = [field.index || []].flat().map((each) => (each === true ? usual : each));
  const vector = indexes.find((each) => typeof each === 'object');
  const named = indexes.filter((each) => typeof each === 'string');
  const store = (names: typeof named, next: typeof vector): void => {
    const all = next ? [...names, next] : names;
    set({ index: all.length > 1 ? all : all[0] === usual ? true : all[0] });
  };
  const toggle = (kind: (typeof named)[number], label: string, title: string) => (
    <Checkbox
      title={title}
      checked={named.includes(kind)}
      onChange={(on) => store(on ? [...named, kind] : named.filter((each) => each !== kind), vector)}
    >
      {label}
    </Checkbox>
  );
  const isText = field.type === 'string';
  return (
    <fieldset>
      <legend>Indexes</legend>
      <div className="checks">
        <Checkbox
          checked={field.unique || field.naturalKey}
          disabled={field.naturalKey}
          onChange={(on) => set({ unique: on || undefined })}
        >
          Unique
        </Checkbox>
        {toggle('range', 'Index', 'For equality, ranges and order')}
        {(isPlace || named.includes('point')) && toggle('point', 'Distance', 'For near and within')}
        {(named.includes('text') || (isText && !field.list)) && toggle('text', 'Text', 'For contains and endsWith')}
        {isText && toggle('fulltext', 'Full text', 'For search by words')}
        {(vector || (field.list && isNumeric(field))) && (
          <Checkbox checked={!!vector} onChange={(on) => store(named, on ? { vector: VECTOR_DIMENSIONS } : undefined)}>
            Vector
          </Checkbox>
        )}
      </div>
      {vector && (
        <div className="pair">
          <NumberOption
            label="Dimensions"
            value={vector.vector || undefined}
            onChange={(size = 0) => store(named, { ...vector, vector: size })}
          />
          <ChoiceOption<'euclidean'>
            label="Similarity"
            value={vector.similarity === 'euclidean' ? 'euclidean' : undefined}
            choices={[
              ['', 'Cosine'],
              ['euclidean', 'Euclidean'],
            ]}
            onChange={(similarity) => store(named, { ...vector, similarity })}
          />
        </div>
      )}
      <Errors errors={messagesFor(problems, 'index')} />
    </fieldset>
  );
}

function AllowedValues({ field, problems, set }: Props) {
  return (
    <ParsedOption<(string | number)[]>
      label={field.labels ? 'Allowed labels' : 'Allowed values'}
      note={field.labels ? 'one on each line, or none for any' : 'one on each line'}
      rows={2}
      value={field.enum}
      parse={(text) => {
        const lines = text.split('\n').filter(Boolean);
        return lines.length === 0 ? undefined : isNumeric(field) ? lines.map(numberOrText) : lines;
      }}
      format={(values) => values.join('\n')}
      errors={messagesFor(problems, 'enum')}
      onChange={(values) => set({ enum: values })}
    />
  );
}

function Converter({ field: { convert }, problems, set }: Props) {
  const part = (name: 'import' | 'from') => ({
    value: convert?.[name],
    errors: messagesFor(problems, `convert.${name}`),
    onChange(text = '') {
      const next = { from: '', import: '', ...convert, [name]: text };
      set({ convert: next.from || next.import ? next : undefined });
    },
  });
  return (
    <div className="pair">
      <TextOption label="Converter" placeholder="Its export" {...part('import')} />
      <TextOption label="Module of the converter" placeholder="../money.js" {...part('from')} />
    </div>
  );
}

/** What only a property has: its default, allowed values, stored name, converter and indexes. */
export function PropertyOptions(props: Props) {
  const { field, problems, set } = props;
  if (field.labels) return <AllowedValues {...props} />;
  const isJson = field.list || isNumeric(field) || ['boolean', 'point', 'json'].includes(field.type);
  const generator =
    field.generate ?? (field.list ? undefined : ({ datetime: 'now', string: 'uuid' } as const)[field.type as 'string']);
  return (
    <>
      <div className="pair">
        <ParsedOption<unknown>
          label="Default"
          placeholder={field.list ? 'A JSON list' : field.type === 'boolean' ? 'true or false' : undefined}
          value={field.default}
          parse={isJson ? jsonOrText : String}
          format={(value) => (isJson ? JSON.stringify(value) : String(value))}
          errors={messagesFor(problems, 'default')}
          onChange={(value) => set({ default: value })}
        />
        <TextOption
          label="Stored name"
          placeholder={field.name}
          value={field.storedName}
          errors={messagesFor(problems, 'storedName')}
          onChange={(storedName) => set({ storedName })}
        />
      </div>
      {generator && (
        <Checkbox checked={!!field.generate} onChange={(on) => set({ generate: on ? generator : undefined })}>
          A new object gets {generator === 'now' ? 'the present time' : 'a random UUID'}
        </Checkbox>
      )}
      <Errors errors={messagesFor(problems, 'generate')} />
      {(field.type === 'string' || isNumeric(field)) && <AllowedValues {...props} />}
      <Converter {...props} />
      <Indexes {...props} />
    </>
  );
}
