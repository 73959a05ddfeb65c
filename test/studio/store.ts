import type { Connection } from '../../src/session/connection.js';
import { gridPage } from '../../src/tools/studio/data/grid.js';
import { openObject, saveObject } from '../../src/tools/studio/data/objects.js';
import { Store } from '../../src/tools/studio/data/store.js';
import type { Address, Listing, Member, Sheet } from '../../src/tools/studio/protocol.js';
import type { TestDatabase } from '../support/database.js';

/** A member that a form adds. */
export const linkTo = (shared: Address, edge?: Pick<Sheet, 'model' | 'values'>): Member => ({
  from: null,
  shared: { ...shared, title: String(shared.id) },
  edge: edge && { ...edge, id: null, members: {} },
});

/** The studio's work on data, on a test's own models and with no server between. */
export function studioOn(t: TestDatabase) {
  const store = () => new Store(t.db as unknown as Connection);
  return {
    store,
    page: (model: string, listing: Partial<Listing> = {}) =>
      gridPage(store(), { model, where: '', sort: null, page: 1, pageSize: 25, ...listing }),
    open: (address: Address) => openObject(store(), address),
    create: (model: string, values: Sheet['values'], members: Sheet['members'] = {}) =>
      saveObject(store(), { opened: null, sheet: { model, id: null, values, members } }),
    /** Opens a form, and saves all of it with some changes, as the app does. */
    async edit(address: Address, change: (sheet: Sheet) => Partial<Sheet> | Promise<Partial<Sheet>>) {
      const opened = await openObject(store(), address);
      const { sheet } = opened;
      const { values, members } = await change(sheet);
      const edited = { ...sheet, values: { ...sheet.values, ...values }, members: { ...sheet.members, ...members } };
      return saveObject(store(), { opened, sheet: edited });
    },
  };
}
