import type { CsvChoices, CsvLayout } from '../../protocol.js';
import { Labelled } from '../controls/labelled.js';
import { ChoiceOption, ParsedOption } from '../controls/option-inputs.js';
import { ZoneChoice } from '../controls/zone-choice.js';

interface Props {
  readonly layout: CsvLayout;
  readonly value: CsvChoices;
  readonly onChange: (choices: CsvChoices) => void;
}

/** The key by which rows are matched: the chosen one, else the first for which the file has columns, else the id. */
export function keyFor({ keys, columns }: CsvLayout, { on }: CsvChoices): readonly string[] | undefined {
  const paths = columns.map(({ path }) => path);
  return (
    on ??
    keys.find((names, at) => names.every((name) => paths.includes(name)) || (at === 0 && paths.includes('id'))) ??
    keys[0]
  );
}

/** A line for each column of a file: its header, the field that it sets, and its first cells. */
export function CsvColumns({ layout: { columns, paths }, value, onChange }: Props) {
  return (
    <table className="columns" aria-label="Columns">
      <thead>
        <tr>
          <th>Column</th>
          <th>Field</th>
          <th>First cells</th>
        </tr>
      </thead>
      <tbody>
        {columns.map(({ header, path: found, cells }, at) => {
          const path = value.columns && Object.hasOwn(value.columns, header) ? value.columns[header] : found;
          return (
            <tr key={at} className={path ? undefined : 'muted'}>
              <th scope="row">{header}</th>
              <td>
                <select
                  aria-label={`Field for ${header}`}
                  value={path ?? ''}
                  onChange={({ target }) =>
                    onChange({ ...value, columns: { ...value.columns, [header]: target.value || null } })
                  }
                >
                  <option value="">Ignore</option>
                  {[...new Set([...paths, path])].map((each) => each && <option key={each}>{each}</option>)}
                </select>
              </td>
              <td className="muted">{cells.join(' · ')}</td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}

/** How the rows of a file are matched, and how its cells are spelt. */
export function CsvSettings({ layout, value, onChange }: Props) {
  const set = (choices: CsvChoices): void => onChange({ ...value, ...choices });
  return (
    <>
      {layout.keys.length > 0 && (
        <ChoiceOption
          label="Match rows by"
          value={keyFor(layout, value)!.join()}
          choices={layout.keys.map((names) => [names.join(), names.join(' and ')])}
          onChange={(names) => set({ on: names!.split(',') })}
        />
      )}
      <ParsedOption<readonly string[]>
        label="Text for an empty cell"
        placeholder="NULL, n/a"
        value={value.nulls}
        parse={(text) => text.split(',').flatMap((each) => each.trim() || [])}
        format={(texts) => texts.join(', ')}
        onChange={(nulls) => set({ nulls })}
      />
      <ChoiceOption<',' | '.'>
        label="Numbers"
        value={value.decimal}
        choices={[
          ['', '1234.5'],
          ['.', '1,234.5'],
          [',', '1.234,5'],
        ]}
        onChange={(decimal) => set({ decimal })}
      />
      <ChoiceOption<'day-first' | 'month-first'>
        label="Dates"
        value={value.dates}
        choices={[
          ['', '2020-12-31'],
          ['day-first', '31/12/2020'],
          ['month-first', '12/31/2020'],
        ]}
        onChange={(dates) => set({ dates })}
      />
      <Labelled label="Time zone">
        {(wiring) => (
          <ZoneChoice {...wiring} none="As stated, or UTC" value={value.zone} onChange={(zone) => set({ zone })} />
        )}
      </Labelled>
    </>
  );
}
