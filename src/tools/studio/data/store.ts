import type { Statement } from '../../../../cypher/statement.js';
import { HolonError } from '../../../../decorators/errors.js';
import type { ModelSchema } from '../../../../decorators/schema.js';
import type { OpenDatabase } from '../../../api/open-database.js';
import { NotFoundError } from '../../../errors.js';
import { type FinderOptions, restricted } from '../../../queries/options.js';
import type { Connection } from '../../../session/connection.js';
import { type OperationOptions, operationFor } from '../../../session/operation.js';
import { syncIndexes } from '../../../session/sync.js';
import { keepsOwnedIds } from '../../../writing/change-set.js';
import { diffIndexes } from '../../migrations/indexes.js';
import { QUERY_TIMEOUT } from '../limits.js';
import type { Workspace } from '../workspace.js';

const EVERY_PATH = { allows: () => true, maxSteps: Number.POSITIVE_INFINITY };

/** The project's data, as its developer sees it: past access rules, default scopes and the cache. */
export class Store {
  readonly options: OperationOptions;

  constructor(readonly connection: Connection) {
    this.options = { db: connection as OpenDatabase, ignoreAccessChecks: true, useCache: false };
  }

  /** The options of a push. Owned objects keep their ids, by which open pages and exported files name them. */
  get pushing() {
    return { ...this.options, [keepsOwnedIds]: true };
  }

  /** The options of a find. As in any filter that arrives as text, the values of converted fields are the stored ones. */
  get finding(): FinderOptions {
    return { ...this.options, unscoped: true, timeout: QUERY_TIMEOUT, [restricted]: EVERY_PATH };
  }

  /** The rows of a statement. */
  read(statement: Statement) {
    return operationFor({ ...this.options, timeout: QUERY_TIMEOUT }).read(statement);
  }

  model(name: string): ModelSchema {
    const found = this.connection.models.find((model) => model.name === name && model.kind === 'entity');
    if (!found) throw new NotFoundError(`There is no model ${JSON.stringify(name.slice(0, 100))}.`);
    return found;
  }
}

/**
 * Creates what is missing, as the application's `connect` would, and says whether all of it exists now. A constraint
 * that stored data breaks is passed over, since that data could otherwise not be mended here.
 */
async function createIndexes(connection: Connection): Promise<boolean> {
  let complete = true;
  for (const index of (await diffIndexes(connection, connection.models)).create) {
    await syncIndexes(connection, [index]).catch(() => {
      complete = false;
    });
  }
  return complete;
}

/** Runs `work` on the data. Writing waits for due migrations, or old and new names would be mixed. */
export function withStore<T>(
  workspace: Workspace,
  purpose: 'read' | 'write',
  work: (store: Store) => Promise<T>,
): Promise<T> {
  return workspace.use(async (loaded) => {
    if (loaded.fault) throw new HolonError('LOAD_FAILED', loaded.fault);
    const connection = await loaded.connection();
    if (purpose === 'write' && !loaded.writable) {
      if ((await loaded.due()).length > 0) {
        throw new HolonError(
          'MIGRATION_DUE',
          'Migrations are due. Apply them on the Models page before changing data.',
        );
      }
      loaded.writable = await createIndexes(connection);
    }
    return connection.run(() => work(new Store(connection)));
  });
}
