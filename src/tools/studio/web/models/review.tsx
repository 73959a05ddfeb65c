import { keepPreviousData, useMutation, useQuery, useQueryClient } from '@tanstack/react-query';
import { useState } from 'react';
import type { Applied, Preview, Proposal, Unfit } from '../../protocol.js';
import { call } from '../api.js';
import { Confirm, Dialog } from '../controls/dialog.js';
import { Labelled } from '../controls/labelled.js';
import { Failed, Loading, Notice, Spinner } from '../controls/states.js';
import { toast } from '../controls/toasts.js';
import { ZoneChoice } from '../controls/zone-choice.js';
import { quantity } from '../words.js';
import { FileChanges } from './file-changes.js';
import { Steps } from './steps.js';

const PROGRESS_MILLISECONDS = 400;

const summaryOf = ({ files, migrations }: Applied): string =>
  [
    files > 0 ? `Wrote ${quantity(files, 'file')}.` : 'No file changed.',
    migrations > 0 && `Ran ${quantity(migrations, 'migration')}.`,
  ]
    .filter(Boolean)
    .join(' ');

function Notices({ notices }: Pick<Preview, 'notices'>) {
  return notices.map((notice) => (
    <Notice key={notice} kind="info">
      {notice}
    </Notice>
  ));
}

function Outcome({ title, applied, onClose }: { title: string; applied: Applied; onClose: () => void }) {
  return (
    <Dialog title={applied.fault ? `${title} in part` : title} size="medium" onClose={onClose}>
      <div className="body">
        <p>{summaryOf(applied)}</p>
        {applied.fault && (
          <Notice kind="error">{`The rest could not be done. Mend this, then review again.\n${applied.fault}`}</Notice>
        )}
        <Notices notices={applied.notices} />
      </div>
      <footer>
        <button type="button" className="primary" data-autofocus onClick={onClose}>
          Done
        </button>
      </footer>
    </Dialog>
  );
}

function Progress() {
  const { data } = useQuery({
    queryKey: ['progress'],
    queryFn: () => call('progress', {}),
    refetchInterval: PROGRESS_MILLISECONDS,
    gcTime: 0,
  });
  return (
    <span className="aside" role="status">
      <Spinner /> {data?.text || 'Applying'}…
    </span>
  );
}

/** Shows the migration and the files that edits lead to, takes consent for losses, and applies them. */
export function Review(props: { proposal: Omit<Proposal, 'forced'>; onWritten: () => void; onClose: () => void }) {
  const client = useQueryClient();
  const [proposal] = useState(props.proposal);
  const consent = useState<readonly string[]>([]);
  const forced = useState<readonly string[]>([]);
  const [zone, setZone] = useState<string>();
  const [asking, setAsking] = useState(false);
  const request = { ...proposal, forced: forced[0], zone };
  const preview = useQuery({
    queryKey: ['preview', forced[0], zone],
    queryFn: () => call('preview', request),
    placeholderData: keepPreviousData,
    refetchOnWindowFocus: false,
    gcTime: 0,
  });
  const refresh = (): Promise<void> => {
    client.removeQueries({ queryKey: ['data'] });
    return client.invalidateQueries({ queryKey: ['project'] });
  };
  const mending = useMutation({
    mutationFn: ([{ element, property }, text]: [Unfit, string | null]) =>
      call('mend', { ...request, element, property, text }),
    onSuccess: () => preview.refetch(),
  });
  const abandoning = useMutation({
    mutationFn: (migration: string) => call('abandon', { migration }),
    onSuccess: refresh,
  });
  const applying = useMutation({
    mutationFn: (filesOnly: boolean) => call('apply', { ...request, consent: consent[0], filesOnly }),
    async onSuccess(applied) {
      await refresh();
      props.onWritten();
      if (applied.fault || applied.notices.length > 0) return;
      toast(summaryOf(applied));
      props.onClose();
    },
  });
  if (applying.data) return <Outcome title="Applied" applied={applying.data} onClose={props.onClose} />;
  if (abandoning.data) return <Outcome title="Abandoned" applied={abandoning.data} onClose={props.onClose} />;

  const { steps = [], files = [], indexes = [], notices = [], databaseFault } = preview.data ?? {};
  const working = applying.isPending || abandoning.isPending;
  const error = applying.error ?? abandoning.error ?? mending.error;
  const newest = steps.findLast(({ migration }) => migration)?.migration;
  const busy = working || mending.isPending || preview.isFetching || !preview.isSuccess;
  const obstacle = steps.some(({ refusal }) => refusal)
    ? 'A step would refuse the present data.'
    : steps.some(({ loss, description }) => loss && !consent[0].includes(description))
      ? 'Steps that lose data need your consent.'
      : null;
  return (
    <Dialog title="Review changes" size="large" onClose={() => working || props.onClose()}>
      {preview.error ? (
        <Failed title="These changes cannot be applied" message={preview.error.message} retry={preview.refetch} />
      ) : !preview.data ? (
        <Loading what="the preview" />
      ) : (
        <div className="body">
          {error && <Notice kind="error">{error.message}</Notice>}
          {databaseFault && (
            <Notice kind="warning">{`${databaseFault}\nThe files can be written now, and the database brought up to date later.`}</Notice>
          )}
          <Notices notices={notices} />
          <section>
            <h3>Migration</h3>
            {steps.length > 0 ? (
              <Steps
                steps={steps}
                consent={consent}
                forced={forced}
                onMend={(...change) => busy || mending.mutate(change)}
              />
            ) : (
              <p className="muted">Stored data needs no change.</p>
            )}
          </section>
          {steps.some(({ takesZone }) => takesZone) && (
            <Labelled label="Time zone" note="of stored times that state none">
              {(wiring) => <ZoneChoice {...wiring} none="Choose…" value={zone} onChange={setZone} />}
            </Labelled>
          )}
          {indexes.length > 0 && (
            <details>
              <summary>{quantity(indexes.length, 'change')} to indexes and constraints</summary>
              <p className="lines muted">{indexes.join('\n')}</p>
            </details>
          )}
          <section className="grows">
            <h3>Files</h3>
            {files.length > 0 ? <FileChanges files={files} /> : <p className="muted">The files are up to date.</p>}
          </section>
        </div>
      )}
      <footer>
        {newest && (
          <button type="button" className="bad" disabled={busy} onClick={() => setAsking(true)}>
            Abandon the migration…
          </button>
        )}
        {working ? <Progress /> : <span className="aside">{!databaseFault && obstacle}</span>}
        <button type="button" disabled={working} onClick={props.onClose}>
          Cancel
        </button>
        {files.length > 0 && (steps.length > 0 || databaseFault) && (
          <button type="button" disabled={busy} onClick={() => applying.mutate(true)}>
            Write files only
          </button>
        )}
        <button
          type="button"
          className={steps.some(({ loss }) => loss) ? 'danger' : 'primary'}
          disabled={busy || !!obstacle || !!databaseFault}
          onClick={() => applying.mutate(false)}
        >
          Apply
        </button>
      </footer>
      {asking && (
        <Confirm
          title={`Abandon ${newest}?`}
          action="Abandon"
          onClose={() => setAsking(false)}
          onConfirm={() => {
            setAsking(false);
            abandoning.mutate(newest!);
          }}
        >
          <p>Its steps that have run are undone, and the models go back to what they were before it.</p>
          <p>The migration and the present schema file are kept as .bak files.</p>
        </Confirm>
      )}
    </Dialog>
  );
}
