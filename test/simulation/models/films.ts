import { code, family, rank } from './kind.js';

/** Relations that are written from both ends: unordered, unique, exclusive and restricting, under rules and hooks. */
export const films = family(
  { name: 'films', favours: ['changeList', 'assignChild', 'linkParent', 'relateBothEnds'] },
  {
    Film: {
      hooks: true,
      relations: {
        cast: { to: 'Star', list: true, inverseOf: 'roles' },
        studio: { to: 'Studio', inverseOf: 'films' },
        reviews: { to: 'Review', list: true },
      },
    },
    Star: {
      key: 'code',
      guarded: true,
      hooks: true,
      fields: { code },
      relations: { roles: { to: 'Film', list: true, ordered: false, edge: { pay: rank } } },
    },
    Studio: {
      relations: {
        films: { to: 'Film', list: true, unique: true, exclusive: true, onRemove: 'restrict', edge: { share: rank } },
      },
    },
    Review: { owned: true, keepId: true, hooks: true, relations: { film: { to: 'Film', inverseOf: 'reviews' } } },
  },
);
