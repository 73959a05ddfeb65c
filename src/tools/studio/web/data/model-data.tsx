import { useQuery } from '@tanstack/react-query';
import { Download, Inbox, Plus, RefreshCw, SearchX, Upload, X } from 'lucide-react';
import { useEffect, useState } from 'react';
import { PAGE_SIZES } from '../../limits.js';
import type { GridPage, Listing, ModelInfo, Reference } from '../../protocol.js';
import { call, failureOf } from '../api.js';
import { IconButton } from '../controls/icon-button.js';
import { KindBadge, KindIcon, kindOf } from '../controls/kind.js';
import { Blank, Failed, Loading, Spinner } from '../controls/states.js';
import { useModelLookup } from '../project.js';
import { go, type Route, useMoves, useRoute } from '../route.js';
import { DeleteDialog } from './delete-dialog.js';
import { ExportDialog } from './export-dialog.js';
import { Grid } from './grid.js';
import { ImportDialog } from './import-dialog.js';
import { ObjectDrawer, type Shown } from './object-drawer.js';
import { Pager } from './pager.js';
import { QueryBox } from './query-box.js';

type Overlay = { drawer: Shown } | { deleting: Reference } | 'import' | 'export';

/** The order in the address, as in `-address.zip`, unless its field has since been renamed. */
function sortIn({ sort = '' }: Route, { fields }: ModelInfo): Listing['sort'] {
  const path = sort.replace(/^-/, '');
  return path === 'id' || fields.some(({ sortPath }) => sortPath === path) ? { path, descending: path !== sort } : null;
}

/** One model's objects: the query, the grid, and all that opens from them. */
export function ModelData({ model }: { model: ModelInfo }) {
  const route = { ...useRoute(), view: 'data', model: model.name };
  const lookup = useModelLookup();
  const holder = route.of && route.field ? { model: route.of, id: route.id ?? '', field: route.field } : undefined;
  const edge = holder && lookup(holder.model).fields.find(({ name }) => name === holder.field)?.edge;
  const listing = { model: model.name, where: route.where ?? '', holder, sort: sortIn(route, model) };
  const page = /^[1-9]\d{0,8}$/.test(route.page ?? '') ? Number(route.page) : 1;
  const pageSize = PAGE_SIZES.find((size) => size === Number(route.size)) ?? PAGE_SIZES[0];
  const { data, error, isFetching, refetch } = useQuery({
    queryKey: ['data', 'page', listing, page, pageSize, model.fields],
    queryFn: () => call('page', { ...listing, page, pageSize }),
  });
  // The last rows stay, dimmed, while others load and while the query has an error.
  const [last, setLast] = useState<GridPage>();
  if (data && data !== last) setLast(data);
  // What is open belongs to one visit of a route, so moving on closes it.
  const { visit } = useMoves();
  const [opened, setOpened] = useState<{ visit: number; overlay: Overlay | null }>();
  const overlay = opened?.visit === visit ? opened.overlay : null;
  const setOverlay = (next: Overlay | null): void => setOpened({ visit, overlay: next });
  const close = (): void => setOverlay(null);
  const failure = listing.where && failureOf(error)?.code === 'INVALID_QUERY' ? failureOf(error) : undefined;
  const pastTheEnd = data && !isFetching && page > 1 && data.rows.length === 0;
  useEffect(() => {
    if (pastTheEnd)
      go({ ...route, page: String(Math.max(1, Math.min(page - 1, Math.ceil(data.total / pageSize)))) }, true);
  });

  const canStandAlone = model.persistent || model.fields.some(({ owner }) => owner);
  const newButton = canStandAlone && (
    <button type="button" className="primary" onClick={() => setOverlay({ drawer: { model: model.name } })}>
      <Plus /> New {model.name}
    </button>
  );
  function content() {
    if (error && !failure) return <Failed title="The objects cannot be read" message={error.message} retry={refetch} />;
    if (last && last.total > 0) {
      return (
        <>
          <Grid
            model={model}
            edgeFields={edge ? lookup(edge).fields : []}
            rows={last.rows}
            sort={listing.sort}
            busy={!data}
            onSort={(sort) => go({ ...route, page: '', sort: sort ? `${sort.descending ? '-' : ''}${sort.path}` : '' })}
            onAction={(action, object) =>
              setOverlay(
                action === 'delete'
                  ? { deleting: object }
                  : { drawer: { model: object.model, id: object.id, tab: action } },
              )
            }
          />
          <Pager
            page={page}
            size={pageSize}
            total={last.total}
            onChange={(to, size) => go({ ...route, page: String(to), size: String(size) })}
          />
        </>
      );
    }
    if (failure) return <Blank icon={<SearchX />} title="The query has an error" />;
    if (!data) return <Loading what="objects" />;
    if (listing.where.trim()) {
      return (
        <Blank icon={<SearchX />} title={`No ${model.name} matches the query`}>
          {data.searched && <p>Each word must be the id, or in {data.searched.join(', ') || 'a text field'}.</p>}
        </Blank>
      );
    }
    if (holder) return <Blank icon={<Inbox />} title={`${data.holder?.title} has no ${holder.field}`} />;
    return (
      <Blank icon={<Inbox />} title={`No ${model.name} objects yet`}>
        <p>
          {canStandAlone
            ? 'Add one, or import a CSV, JSON or XML file.'
            : `${model.name} is owned: add one in the form of its owner.`}
        </p>
      </Blank>
    );
  }

  return (
    <>
      <div className="toolbar">
        <h1>{model.name}</h1>
        <KindBadge kind={kindOf(model)} />
        <span className="aside actions">
          {holder && (
            <>
              {holder.field} of
              <button
                type="button"
                className={`chip ${kindOf(lookup(holder.model))}`}
                onClick={() => setOverlay({ drawer: { model: holder.model, id: last?.holder?.id ?? holder.id } })}
              >
                <KindIcon kind={kindOf(lookup(holder.model))} /> <span>{last?.holder?.title ?? holder.model}</span>
              </button>
              <IconButton
                label={`Show every ${model.name}`}
                onClick={() => go({ ...route, page: '', of: '', id: '', field: '' })}
              >
                <X />
              </IconButton>
            </>
          )}
        </span>
        <IconButton label="Refresh" onClick={() => refetch()}>
          {isFetching ? <Spinner /> : <RefreshCw />}
        </IconButton>
        <button type="button" onClick={() => setOverlay('import')}>
          <Upload /> Import
        </button>
        <button type="button" disabled={!data?.total} onClick={() => setOverlay('export')}>
          <Download /> Export
        </button>
        {newButton}
      </div>
      <QueryBox
        model={model}
        where={listing.where}
        failure={failure}
        onRun={(where) => (where === listing.where ? refetch() : go({ ...route, page: '', where }))}
      />
      {last && !error && (
        <details className="cypher">
          <summary>
            Cypher <code>{last.cypher.split('\n').slice(1).join(' ')}</code>
          </summary>
          <pre>{`${last.cypher}\n\n// Parameters: ${last.parameters}`}</pre>
        </details>
      )}
      {content()}
      {overlay === 'import' ? (
        <ImportDialog model={model.name} onClose={close} />
      ) : overlay === 'export' ? (
        <ExportDialog listing={listing} total={last?.total ?? 0} onClose={close} />
      ) : overlay && 'drawer' in overlay ? (
        <ObjectDrawer {...overlay.drawer} onClose={close} />
      ) : (
        overlay && <DeleteDialog object={overlay.deleting} onDeleted={close} onClose={close} />
      )}
    </>
  );
}
