import { useQuery } from '@tanstack/react-query';
import { Boxes, CircleAlert, CircleCheck, KeyRound, Table2 } from 'lucide-react';
import { useEffect } from 'react';
import type { ProjectInfo } from '../protocol.js';
import { call, failureOf } from './api.js';
import { ConfirmDiscard } from './controls/dialog.js';
import { Blank, Failed, Loading, Notice } from './controls/states.js';
import { DataPage } from './data/data-page.js';
import { ModelsPage } from './models/models-page.js';
import { ProjectContext } from './project.js';
import { followAddress, hrefOf, stay, useMoves, useRoute } from './route.js';

const RECONNECT_MILLISECONDS = 4000;

function DatabaseStatus({ address, fault }: ProjectInfo['database']) {
  return (
    <span className={`status ${fault ? 'bad' : 'good'}`} title={fault ?? 'The database is connected'}>
      {fault ? <CircleAlert /> : <CircleCheck />}
      {fault ? 'No database' : address}
    </span>
  );
}

/** The frame: the two pages, and the state of the project. */
export function App() {
  const route = useRoute();
  const { held } = useMoves();
  const showsData = route.view === 'data';
  const { data, error, refetch } = useQuery({
    queryKey: ['project'],
    queryFn: () => call('project', {}),
    refetchInterval: ({ state }) => (state.data?.database.fault ? RECONNECT_MILLISECONDS : false),
  });
  useEffect(() => {
    document.title = [showsData ? 'Data' : 'Models', data?.name, 'Holon Studio'].filter(Boolean).join(' · ');
  }, [showsData, data?.name]);
  // Files are edited in another window, which leaves this tab visible all the while.
  useEffect(() => {
    const refresh = (): void => void refetch();
    addEventListener('focus', refresh);
    return () => removeEventListener('focus', refresh);
  }, [refetch]);

  return (
    <>
      <header className="top">
        <span className="brand">
          <img src="/icon.svg" alt="" /> Holon Studio
        </span>
        <nav aria-label="Pages">
          <a href={hrefOf({ view: 'models' })} aria-current={showsData ? undefined : 'page'}>
            <Boxes /> Models
          </a>
          <a href={hrefOf({ view: 'data' })} aria-current={showsData ? 'page' : undefined}>
            <Table2 /> Data
          </a>
        </nav>
        <span className="project-name">{data?.name}</span>
        {data && <DatabaseStatus {...data.database} />}
      </header>
      {held && <ConfirmDiscard onConfirm={followAddress} onClose={stay} />}
      {data && error && <Notice kind="error">{error.message}</Notice>}
      {data ? (
        <ProjectContext value={data}>{showsData ? <DataPage /> : <ModelsPage />}</ProjectContext>
      ) : failureOf(error)?.code === 'UNAUTHENTICATED' ? (
        <Blank icon={<KeyRound />} title="This page needs the studio's token">
          <p>
            Open the address that <code>holon studio</code> printed. Each start makes a new one.
          </p>
        </Blank>
      ) : error ? (
        <Failed title="The project cannot be loaded" message={error.message} retry={refetch} />
      ) : (
        <Loading what="the project" />
      )}
    </>
  );
}
