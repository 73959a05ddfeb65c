import { keepPreviousData, useMutation, useQuery, useQueryClient } from '@tanstack/react-query';
import { useState } from 'react';
import { BODY_MEGABYTES } from '../../limits.js';
import type { CsvChoices, CsvLayout } from '../../protocol.js';
import { failureOf, sendFile } from '../api.js';
import { Dialog } from '../controls/dialog.js';
import { Checkbox, Labelled } from '../controls/labelled.js';
import { ChoiceOption } from '../controls/option-inputs.js';
import { useSettled } from '../controls/settled.js';
import { Notice, Spinner } from '../controls/states.js';
import { toast } from '../controls/toasts.js';
import { CsvColumns, CsvSettings, keyFor } from './csv-columns.js';
import { ImportPreview, summaryOf } from './import-preview.js';

const ENCODINGS = ['utf-8', 'windows-1250', 'windows-1251', 'windows-1252', 'shift_jis', 'gb18030', 'big5', 'euc-kr'];
const ONCE = { refetchOnWindowFocus: false, gcTime: 0 };

interface Chosen {
  readonly file: File;
  readonly format: 'json' | 'xml' | 'csv';
  /** Tells one choice from the next, also of the same file. */
  readonly key: string;
}

interface Settings {
  readonly encoding: string;
  readonly createMissing: boolean;
  readonly updateShared: boolean;
  readonly csv: CsvChoices;
}

async function examine(file: File): Promise<Chosen> {
  if (file.size > BODY_MEGABYTES.import * 2 ** 20) {
    throw new Error(
      `The file is larger than the limit of ${BODY_MEGABYTES.import} MB. \`holon import\` takes any size.`,
    );
  }
  // Unless the name says CSV, the first sign tells the format, in any encoding.
  const first = /[!-~]/.exec(await file.slice(0, 1024).text())?.[0] ?? '';
  const format = /\.[ct]sv$/i.test(file.name) || !/[<[{]/.test(first) ? 'csv' : first === '<' ? 'xml' : 'json';
  return { file, format, key: crypto.randomUUID() };
}

async function send<Name extends 'import' | 'columns'>(
  name: Name,
  model: string,
  { file, format }: Chosen,
  settings: Settings,
  write = false,
) {
  await file
    .slice(0, 1)
    .text()
    .catch(() => {
      throw new Error('The file has changed or moved since it was chosen. Choose it again.');
    });
  const all = { ...settings, csv: JSON.stringify(settings.csv), model, format, write };
  return sendFile(name, file, Object.fromEntries(Object.entries(all).map(([key, value]) => [key, String(value)])));
}

/** The settings with the key that the dialog shows. The id goes unnamed, so that a row without one can be new. */
function withKey(settings: Settings, layout: CsvLayout | undefined): Settings {
  const on = layout && keyFor(layout, settings.csv);
  return { ...settings, csv: { ...settings.csv, on: on?.join() === 'id' ? undefined : on } };
}

/** Checks a file as soon as it is chosen, says what it would do, and imports it. */
export function ImportDialog({ model, onClose }: { model: string; onClose: () => void }) {
  const client = useQueryClient();
  const [settings, setSettings] = useState<Settings>({
    encoding: ENCODINGS[0],
    createMissing: false,
    updateShared: false,
    csv: {},
  });
  const [skipRefused, setSkipRefused] = useState(false);
  const [trustsIds, setTrustsIds] = useState(false);
  const settled = useSettled(settings);
  const choosing = useMutation({ mutationFn: examine });
  const chosen = choosing.data;
  const isCsv = chosen?.format === 'csv';
  const reading = useQuery({
    queryKey: ['columns', chosen?.key, settled.encoding, settled.csv.columns],
    queryFn: () => send('columns', model, chosen!, settled),
    enabled: isCsv,
    placeholderData: keepPreviousData,
    ...ONCE,
  });
  const layout = isCsv ? reading.data : undefined;
  const request = withKey(settled, layout);
  const checking = useQuery({
    queryKey: ['import', chosen?.key, request],
    queryFn: () => send('import', model, chosen!, request),
    enabled: !!chosen && (!isCsv || (reading.isSuccess && !reading.isFetching)),
    ...ONCE,
  });
  const importing = useMutation({
    mutationFn: () => send('import', model, chosen!, { ...request, csv: { ...request.csv, skipRefused } }, true),
    onSuccess(imported) {
      client.invalidateQueries({ queryKey: ['data'] });
      toast(`Imported: ${summaryOf(imported)}.`);
      onClose();
    },
  });
  const set = (some: Partial<Settings>): void => {
    setSettings({ ...settings, ...some });
    importing.reset();
  };
  const choose = (file: File | undefined): void => {
    set({ csv: { ...settings.csv, columns: undefined, on: undefined } });
    setSkipRefused(false);
    setTrustsIds(false);
    if (file) choosing.mutate(file);
    else choosing.reset();
  };
  const error = choosing.error ?? (isCsv ? reading.error : null) ?? checking.error ?? importing.error;
  const isChecking = !!chosen && (settled !== settings || reading.isFetching || checking.isFetching);
  const checked = isChecking ? undefined : checking.data;
  const ready = !!checked && (!checked.refused || skipRefused) && (!checked.keyless || trustsIds);
  const csv = layout && { layout, value: settings.csv, onChange: (next: CsvChoices) => set({ csv: next }) };
  return (
    <Dialog
      title={`Import into ${model}`}
      size={csv ? 'large' : 'medium'}
      onClose={() => importing.isPending || onClose()}
    >
      <div className="body import">
        <div className="stack">
          <Labelled label="File" note={`CSV, JSON or XML, up to ${BODY_MEGABYTES.import} MB`}>
            {(wiring) => (
              <input
                {...wiring}
                data-autofocus
                type="file"
                // Otherwise choosing the same file again, after mending it, would change nothing.
                onClick={({ currentTarget }) => {
                  currentTarget.value = '';
                  choose(undefined);
                }}
                onChange={({ target }) => choose(target.files?.[0])}
              />
            )}
          </Labelled>
          <div className={csv ? 'settings' : undefined}>
            {csv && <CsvSettings {...csv} />}
            <ChoiceOption
              label="Encoding"
              note={csv ? undefined : 'if the file does not state its own'}
              value={settings.encoding}
              choices={ENCODINGS.map((name) => [name, name])}
              onChange={(encoding) => set({ encoding })}
            />
          </div>
          {chosen && !isCsv && (
            <>
              <p className="muted">An object with an id is merged into the stored one. One without an id is new.</p>
              <Checkbox checked={settings.createMissing} onChange={(createMissing) => set({ createMissing })}>
                Create objects whose ids are not stored
              </Checkbox>
              <Checkbox checked={settings.updateShared} onChange={(updateShared) => set({ updateShared })}>
                Update the shared objects that it links to, and not only the links
              </Checkbox>
            </>
          )}
          {error && !isChecking && <Notice kind="error">{`Nothing was imported.\n${error.message}`}</Notice>}
          {failureOf(error)?.code === 'NOT_FOUND' && !isCsv && !settings.createMissing && (
            <Notice kind="info">To add such objects as new ones, tick the first box above.</Notice>
          )}
          {checked && !error && <ImportPreview model={model} checked={checked} ready={ready} />}
        </div>
        {csv && <CsvColumns {...csv} />}
      </div>
      <footer>
        <span className="aside" role="status">
          {(isChecking || importing.isPending) && (
            <>
              <Spinner /> {isChecking ? 'Checking' : 'Importing'}…
            </>
          )}
        </span>
        {checked?.refused && (
          <Checkbox checked={skipRefused} onChange={setSkipRefused}>
            Skip the rows that cannot be stored
          </Checkbox>
        )}
        {checked?.keyless && (
          <Checkbox checked={trustsIds} onChange={setTrustsIds}>
            The file names the right objects
          </Checkbox>
        )}
        <button type="button" disabled={importing.isPending} onClick={onClose}>
          Cancel
        </button>
        <button
          type="button"
          className="primary"
          disabled={!ready || importing.isPending}
          onClick={() => importing.mutate()}
        >
          Import
        </button>
      </footer>
    </Dialog>
  );
}
