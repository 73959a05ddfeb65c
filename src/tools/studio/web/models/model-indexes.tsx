import { X } from 'lucide-react';
import { useState } from 'react';
import type { ModelDefinition, PropertyDefinition } from '../../../generator/definitions/shape.js';
import { IconButton } from '../controls/icon-button.js';
import { Labelled } from '../controls/labelled.js';
import { TextOption } from '../controls/option-inputs.js';

type Properties = readonly PropertyDefinition[];
type Searched = NonNullable<ModelDefinition['fulltext']>;

/** Some properties in the order in which they were chosen, by their keys. */
export function PropertyChoice(props: {
  label: string;
  prompt: string;
  id?: string;
  properties: Properties;
  value: readonly string[];
  onChange: (keys: string[]) => void;
}) {
  const { properties, value, onChange } = props;
  const offered = properties.filter(({ key }) => !value.includes(key!));
  return (
    <div className="property-choice">
      {value.map((key, at) => {
        const name = properties.find((each) => each.key === key)?.name ?? 'a field that does not fit';
        return (
          <span key={key}>
            {name}
            <IconButton label={`Take ${name} out`} onClick={() => onChange(value.toSpliced(at, 1))}>
              <X />
            </IconButton>
          </span>
        );
      })}
      <select
        id={props.id}
        aria-label={props.label}
        value=""
        disabled={offered.length === 0}
        onChange={({ target }) => onChange([...value, target.value])}
      >
        <option value="">{value.length > 0 ? 'and…' : props.prompt}</option>
        {offered.map(({ key, name }) => (
          <option key={key} value={key}>
            {name}
          </option>
        ))}
      </select>
    </div>
  );
}

/** A line for each group, and an empty one that begins the next. */
function Groups(props: {
  title: string;
  properties: Properties;
  value: string[][] | undefined;
  onChange: (groups: string[][] | undefined) => void;
}) {
  const { title, properties } = props;
  const lines = [...(props.value ?? []), []];
  const change = (at: number, keys: string[]): void => {
    const groups = lines.with(at, keys).filter(({ length }) => length > 0);
    props.onChange(groups.length > 0 ? groups : undefined);
  };
  return (
    <fieldset>
      <legend>{title}</legend>
      {lines.map((group, at) => (
        <PropertyChoice
          key={at}
          label={`${title} ${at + 1}`}
          prompt="Begin a group with…"
          properties={properties}
          value={group}
          onChange={(keys) => change(at, keys)}
        />
      ))}
    </fieldset>
  );
}

/** Two indexes cannot be held under one name, so a name that is taken stays in the box. */
function IndexName(props: { name: string; taken: readonly string[]; onChange: (name: string) => void }) {
  const [refused, setRefused] = useState<string | null>(null);
  return (
    <Labelled label="Name in a search" errors={refused === null ? [] : ['Another index has this name.']}>
      {(wiring) => (
        <input
          {...wiring}
          value={refused ?? props.name}
          onBlur={() => setRefused(null)}
          onChange={({ target: { value } }) => {
            const taken = value !== props.name && props.taken.includes(value);
            setRefused(taken ? value : null);
            if (!taken) props.onChange(value);
          }}
        />
      )}
    </Labelled>
  );
}

function FullText(props: {
  properties: Properties;
  value: Searched | undefined;
  onChange: (value?: Searched) => void;
}) {
  const indexes = Object.entries(props.value ?? {});
  const names = indexes.map(([name]) => name);
  const unused = ['words', ...names.map((_, at) => `words${at + 2}`)].find((name) => !names.includes(name))!;
  const lines: typeof indexes = [...indexes, [unused, { fields: [] }]];
  const change = (at: number, name: string, index: Searched[string]): void => {
    const kept = lines.with(at, [name, index]).filter(([, { fields }]) => fields.length > 0);
    props.onChange(kept.length > 0 ? Object.fromEntries(kept) : undefined);
  };
  return (
    <fieldset>
      <legend>Full text</legend>
      {lines.map(([name, index], at) => (
        <div key={at} className="stack tight">
          <PropertyChoice
            label={`Full text ${at + 1}`}
            prompt="Begin an index with…"
            properties={props.properties.filter(({ type }) => type === 'string')}
            value={index.fields}
            onChange={(fields) => change(at, name, { ...index, fields })}
          />
          {index.fields.length > 0 && (
            <div className="pair">
              <IndexName name={name} taken={names} onChange={(next) => change(at, next, index)} />
              <TextOption
                label="Analyzer"
                placeholder="such as english"
                value={index.analyzer}
                onChange={(analyzer) => change(at, name, { ...index, analyzer })}
              />
            </div>
          )}
        </div>
      ))}
    </fieldset>
  );
}

/** The constraints and indexes that span several properties. */
export function ModelIndexes(props: {
  model: ModelDefinition;
  properties: Properties;
  set: (options: Partial<ModelDefinition>) => void;
}) {
  const { model, properties, set } = props;
  return (
    <div className="stack">
      <Groups
        title="Unique together"
        properties={properties}
        value={model.unique}
        onChange={(unique) => set({ unique })}
      />
      <Groups
        title="Indexed together"
        properties={properties}
        value={model.index}
        onChange={(index) => set({ index })}
      />
      <FullText properties={properties} value={model.fulltext} onChange={(fulltext) => set({ fulltext })} />
    </div>
  );
}
