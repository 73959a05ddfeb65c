import type { IncomingMessage } from 'node:http';
import { NotFoundError } from '../../../errors.js';
import { exportObjects } from '../data/export.js';
import { graphAround, pathBetween } from '../data/graph.js';
import { gridPage, search } from '../data/grid.js';
import { importFile } from '../data/import.js';
import { layoutOf } from '../data/import-csv.js';
import { openObject, saveObject } from '../data/objects.js';
import { previewRemoval, removeObject } from '../data/removal.js';
import { withStore } from '../data/store.js';
import { BODY_MEGABYTES } from '../limits.js';
import { applyProposal } from '../models/apply.js';
import { previewProposal, problemsOfProposal } from '../models/preview.js';
import { describeProject } from '../models/project-info.js';
import { abandon, mend } from '../models/refused.js';
import type { Calls } from '../protocol.js';
import type { Workspace } from '../workspace.js';
import { readBytes, readJson } from './body.js';
import { checkRequest, IMPORT_REQUEST, REQUESTS } from './requests.js';

type Handlers = { [Name in keyof Calls]: (workspace: Workspace, request: Calls[Name][0]) => Promise<Calls[Name][1]> };

const HANDLERS: Handlers = {
  project: (workspace) => workspace.use(describeProject),
  check: (workspace, { definitions }) => workspace.use(async (loaded) => problemsOfProposal(loaded, definitions)),
  preview: (workspace, request) => workspace.use(async (loaded) => (await previewProposal(loaded, request)).preview),
  apply: applyProposal,
  mend: (workspace, request) => workspace.alone((loaded) => mend(loaded, request)),
  abandon,
  progress: async (workspace) => ({ text: workspace.progress }),
  page: (workspace, request) => withStore(workspace, 'read', (store) => gridPage(store, request)),
  search: (workspace, request) => withStore(workspace, 'read', (store) => search(store, request)),
  open: (workspace, request) => withStore(workspace, 'read', (store) => openObject(store, request)),
  save: (workspace, request) => withStore(workspace, 'write', (store) => saveObject(store, request)),
  graph: (workspace, request) => withStore(workspace, 'read', (store) => graphAround(store, request)),
  path: (workspace, request) => withStore(workspace, 'read', (store) => pathBetween(store, request)),
  removal: (workspace, request) => withStore(workspace, 'read', (store) => previewRemoval(store, request)),
  remove: (workspace, request) => withStore(workspace, 'write', (store) => removeObject(store, request)),
  export: (workspace, request) => withStore(workspace, 'read', (store) => exportObjects(store, request)),
};

function call<Name extends keyof Calls>(workspace: Workspace, name: Name, body: unknown): Promise<Calls[Name][1]> {
  return HANDLERS[name](workspace, checkRequest(REQUESTS[name], body));
}

/** Reads the request of a call, and resolves to its reply. */
export async function answer(
  workspace: Workspace,
  name: string,
  query: string | undefined,
  request: IncomingMessage,
): Promise<unknown> {
  if (name === 'import' || name === 'columns') {
    const options = checkRequest(IMPORT_REQUEST, Object.fromEntries(new URLSearchParams(query)));
    const bytes = await readBytes(request, BODY_MEGABYTES.import);
    if (name === 'columns') return withStore(workspace, 'read', (store) => layoutOf(store, options, bytes));
    return withStore(workspace, 'write', (store) => importFile(store, options, bytes));
  }
  if (!Object.hasOwn(HANDLERS, name)) throw new NotFoundError('There is no such call.');
  return call(workspace, name as keyof Calls, await readJson(request));
}
