import { useMutation, useQuery, useQueryClient } from '@tanstack/react-query';
import type { Group, Reference } from '../../protocol.js';
import { call } from '../api.js';
import { Dialog } from '../controls/dialog.js';
import { KindIcon } from '../controls/kind.js';
import { Failed, Loading, Notice } from '../controls/states.js';
import { toast } from '../controls/toasts.js';
import { quantity } from '../words.js';

function Groups({
  title,
  note,
  className,
  groups,
}: {
  title: string;
  note: string;
  className: string;
  groups: readonly Group[];
}) {
  return (
    <section className={className} aria-label={title}>
      <h3>{title}</h3>
      <p className="muted">{note}</p>
      <ul>
        {groups.map(({ label, owned, count, examples }) => (
          <li key={label + examples.join()}>
            <b>
              <KindIcon kind={owned ? 'owned' : 'shared'} /> {count.toLocaleString('en')} × {label}
            </b>
            <span className="lines">
              {examples.join('\n')}
              {count > examples.length && `\nand ${(count - examples.length).toLocaleString('en')} more`}
            </span>
          </li>
        ))}
      </ul>
    </section>
  );
}

/** Shows what a delete takes with it and what it leaves, and then deletes. */
export function DeleteDialog(props: { object: Reference; onDeleted: () => void; onClose: () => void }) {
  const { model, id, title } = props.object;
  const client = useQueryClient();
  const { data, error, refetch, isFetching } = useQuery({
    queryKey: ['removal', model, id],
    queryFn: () => call('removal', { model, id }),
    refetchOnWindowFocus: false,
    gcTime: 0,
  });
  const deleting = useMutation({
    mutationFn: () => call('remove', { model, id, version: data!.version, digest: data!.digest }),
    onError: () => refetch(),
    onSuccess() {
      props.onDeleted();
      toast(`Deleted ${title}.`);
      client.invalidateQueries({ queryKey: ['data'] });
    },
  });
  const forbidden = !!data?.forbids.length;
  const total = data?.goes.reduce((sum, { count }) => sum + count, 0);
  return (
    <Dialog title={`Delete ${title}?`} size="medium" onClose={props.onClose}>
      {error ? (
        <Failed title="It cannot be deleted" message={error.message} retry={refetch} />
      ) : !data ? (
        <Loading what="what it holds" />
      ) : (
        <div className="body">
          {deleting.error && <Notice kind="error">{deleting.error.message}</Notice>}
          {forbidden && (
            <div className="removal">
              <Groups
                title="Still in use"
                className="forbids"
                note="It cannot be deleted while these hold it. Unlink or delete them first."
                groups={data.forbids.map((group) => ({ ...group, label: `${group.label}, in ${group.field}` }))}
              />
            </div>
          )}
          <div className="pair removal" hidden={forbidden}>
            <Groups
              title="Will be deleted"
              className="goes"
              note="The object and all that it owns."
              groups={data.goes}
            />
            <Groups
              title="Will stay"
              className="stays"
              note={data.stays.length > 0 ? 'These only lose their link to it.' : 'Nothing else is linked to it.'}
              groups={data.stays}
            />
          </div>
        </div>
      )}
      <footer>
        <button type="button" data-autofocus onClick={props.onClose}>
          Cancel
        </button>
        <button
          type="button"
          className="danger"
          disabled={!data || !!error || forbidden || isFetching || deleting.isPending}
          onClick={() => deleting.mutate()}
        >
          Delete{total !== undefined && !forbidden && ` ${quantity(total, 'object')}`}
        </button>
      </footer>
    </Dialog>
  );
}
