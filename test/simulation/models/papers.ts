import { text, vector } from '../account/values.js';
import { code, family } from './kind.js';

const phrases = (...texts: string[]) => [null, ...texts.map(text)];

/** Retrieval: imports by key, and searches of text and vectors in lazy properties, under access rules. */
export const papers = family(
  { name: 'papers', favours: ['search', 'upsertAll', 'loadProperty'] },
  {
    Paper: {
      guarded: true,
      words: ['title', 'body'],
      fields: {
        slug: { ...code, values: [null, ...code.values], unique: true },
        title: { type: 'string', values: phrases('Graph stores', 'tree', 'graph tree') },
        body: { type: 'string', lazy: true, values: phrases('a leaf', 'tree leaf leaf') },
      },
      relations: { passages: { to: 'Passage', list: true }, subject: { to: 'Subject' } },
    },
    Passage: {
      owned: true,
      words: ['line'],
      fields: {
        line: { type: 'string', values: phrases('graph', 'Leaf tree') },
        embedding: { type: 'vector', lazy: true, values: [null, vector(1, 0), vector(1, 0.5), vector(0.25, 2)] },
      },
    },
    Subject: { key: 'code', fields: { code } },
  },
);
