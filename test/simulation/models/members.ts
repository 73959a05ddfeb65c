import { code, family, rank } from './kind.js';

/** A social graph: edges with no direction, a key that changes, and paths through objects that may not be read. */
export const members = family(
  { name: 'members', favours: ['shortestPath', 'link', 'assignChild', 'relateBothEnds'] },
  {
    Member: {
      key: 'code',
      guarded: true,
      hooks: true,
      fields: { code },
      relations: {
        friends: { to: 'Member', list: true, lazy: true, direction: 'both', edge: { trust: rank } },
        spouse: { to: 'Member', direction: 'both' },
        follows: { to: 'Member', list: true, lazy: true, ordered: false, unique: true, onRemove: 'restrict' },
        followers: { to: 'Member', list: true, inverseOf: 'follows' },
      },
    },
  },
);
