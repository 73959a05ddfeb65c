import { useState } from 'react';
import { Labelled } from './labelled.js';

interface Option<T> {
  readonly label: string;
  readonly value: T | undefined;
  /** An empty box gives `undefined`, which leaves the option out of the schema file. */
  readonly onChange: (value: T | undefined) => void;
  readonly errors?: readonly string[];
  readonly placeholder?: string;
  readonly note?: string;
}

/** An option that is text. */
export function TextOption({ value, onChange, placeholder, ...labelled }: Option<string>) {
  return (
    <Labelled {...labelled}>
      {(wiring) => (
        <input
          {...wiring}
          value={value ?? ''}
          placeholder={placeholder}
          onChange={(event) => onChange(event.target.value || undefined)}
        />
      )}
    </Labelled>
  );
}

/** An option that is one of a few texts. The empty one leaves it out. */
export function ChoiceOption<T extends string>(props: Option<T> & { choices: readonly (readonly [T | '', string])[] }) {
  const { value, onChange, choices, ...labelled } = props;
  return (
    <Labelled {...labelled}>
      {(wiring) => (
        <select {...wiring} value={value ?? ''} onChange={(event) => onChange((event.target.value as T) || undefined)}>
          {choices.map(([choice, text]) => (
            <option key={choice} value={choice}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Labelled>
  );
}

interface Parsed<T> extends Option<T> {
  /** Text that it cannot read is passed on as text, for the check to refuse. */
  readonly parse: (text: string) => unknown;
  readonly format: (value: T) => string;
  readonly rows?: number;
}

/** An option that is typed as text. The text stays as typed for as long as it stands for the value. */
export function ParsedOption<T>({ value, onChange, parse, format, rows, placeholder, ...labelled }: Parsed<T>) {
  const [typed, setTyped] = useState<string | null>(null);
  const read = (text: string) => (text === '' ? undefined : (parse(text) as T));
  const current = typed !== null && JSON.stringify(read(typed)) === JSON.stringify(value);
  const Box = rows ? 'textarea' : 'input';
  return (
    <Labelled {...labelled}>
      {(wiring) => (
        <Box
          {...wiring}
          rows={rows}
          spellCheck={false}
          placeholder={placeholder}
          value={current ? typed : value === undefined ? '' : format(value)}
          onChange={({ target }) => {
            setTyped(target.value);
            onChange(read(target.value));
          }}
        />
      )}
    </Labelled>
  );
}

/** The value of JSON text, or the text itself if it is not JSON. */
export function jsonOrText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** The finite number that text spells, or the text itself. */
export function numberOrText(text: string): number | string {
  return text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : text;
}

/** An option that is a number. */
export function NumberOption(props: Option<number>) {
  return <ParsedOption {...props} parse={numberOrText} format={String} />;
}

/** An object of options without those that are unset, or `undefined` if none is left. */
export function pruned<T extends object>(options: T): T | undefined {
  const set = Object.entries(options).filter(([, value]) => value !== undefined);
  return set.length > 0 ? (Object.fromEntries(set) as T) : undefined;
}
