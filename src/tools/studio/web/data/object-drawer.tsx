import { useQuery } from '@tanstack/react-query';
import { Network, SquarePen } from 'lucide-react';
import { useState } from 'react';
import type { Address, Reference } from '../../protocol.js';
import { call } from '../api.js';
import { ConfirmDiscard, Dialog } from '../controls/dialog.js';
import { KindBadge, kindOf } from '../controls/kind.js';
import { Failed, Loading } from '../controls/states.js';
import { CreateShared, OpenLinked } from '../form/form-context.js';
import { ObjectForm } from '../form/object-form.js';
import { useDetail, useModelLookup } from '../project.js';
import { DeleteDialog } from './delete-dialog.js';
import { ObjectGraph } from './object-graph.js';

/** What a drawer shows: a stored object, or without an id a new one. */
export interface Shown {
  readonly model: string;
  readonly id?: Address['id'];
  readonly tab?: 'form' | 'graph';
}

interface Props extends Shown {
  readonly onSaved?: (object: Reference) => void;
  readonly onClose: () => void;
}

/** An object as a form and as a graph. Other objects open in drawers above it. */
export function ObjectDrawer({ model, id, tab: firstTab = 'form', onSaved, onClose }: Props) {
  const [tab, setTab] = useState(firstTab);
  const [dirty, setDirty] = useState(false);
  const [asking, setAsking] = useState<'discard' | 'delete' | null>(null);
  const [above, setAbove] = useState<Omit<Props, 'onClose'> | null>(null);
  const kind = kindOf(useModelLookup()(model));
  const detailOf = useDetail();
  const isNew = id === undefined;
  // The form keeps the version that it was given, so this is never read again behind its back.
  const { data, error, refetch } = useQuery({
    queryKey: ['open', model, id],
    queryFn: () => call('open', { model, id: id! }),
    enabled: !isNew,
    refetchOnWindowFocus: false,
    gcTime: 0,
  });
  const open = (object: Address): void => setAbove({ model: object.model, id: object.id });
  const leave = (): void => (dirty ? setAsking('discard') : onClose());
  const title = (
    <>
      <span>{isNew ? `New ${model}` : (data?.title ?? detailOf({ model, id }))}</span>
      {data && <small>{detailOf(data)}</small>}
      <KindBadge kind={kind} />
    </>
  );
  const tabs = !isNew && (
    <div className="segments">
      <button type="button" aria-pressed={tab === 'form'} onClick={() => setTab('form')}>
        <SquarePen /> Form
      </button>
      <button type="button" aria-pressed={tab === 'graph'} onClick={() => setTab('graph')}>
        <Network /> Graph
      </button>
    </div>
  );
  return (
    <Dialog title={title} tools={tabs} size={tab === 'graph' ? 'drawer wide' : 'drawer'} onClose={leave}>
      {isNew || data ? (
        <CreateShared value={(name, onMade) => setAbove({ model: name, onSaved: onMade })}>
          <OpenLinked value={open}>
            <ObjectForm
              model={model}
              opened={data ?? null}
              hidden={tab !== 'form'}
              onDirty={setDirty}
              onCancel={leave}
              onDelete={() => setAsking('delete')}
              onSaved={(object) => {
                onSaved?.(object);
                onClose();
              }}
            />
          </OpenLinked>
        </CreateShared>
      ) : error ? (
        <Failed title="The object cannot be opened" message={error.message} retry={refetch} />
      ) : (
        <Loading what="the object" />
      )}
      {tab === 'graph' && data && <ObjectGraph address={data} onOpen={open} />}
      {above && <ObjectDrawer {...above} onClose={() => setAbove(null)} />}
      {asking === 'delete' && <DeleteDialog object={data!} onDeleted={onClose} onClose={() => setAsking(null)} />}
      {asking === 'discard' && <ConfirmDiscard onConfirm={onClose} onClose={() => setAsking(null)} />}
    </Dialog>
  );
}
