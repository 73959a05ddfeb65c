import { DIMENSIONS } from './models.js';
import type { Embed, Source } from './retrieval.js';

/** Invented help pages. */
export const ARTICLES: readonly Source[] = [
  {
    slug: 'returns',
    title: 'Returns',
    team: 'support',
    body: 'Unopened tea can be sent back within thirty days.\n\nRefunds reach your card in five working days.',
  },
  {
    slug: 'brewing',
    title: 'Brewing',
    team: 'support',
    body: 'Green tea wants water well below the boil.\n\nBlack tea may steep for four minutes.',
  },
  {
    slug: 'accounts',
    title: 'Closing the month',
    team: 'finance',
    body: 'A refund above fifty euros needs a second signature.\n\nCard fees are booked on the last day.',
  },
];

/** Stands in for an embedding model, so that the example needs none. It counts runs of three letters. */
export const embed: Embed = async (texts) =>
  texts.map((text) => {
    const vector = new Array<number>(DIMENSIONS).fill(0.01);
    for (const [, letters] of text.toLowerCase().matchAll(/(?=(\p{L}{3}))/gu)) {
      vector[[...letters].reduce((hash, letter) => hash * 31 + letter.codePointAt(0)!, 0) % DIMENSIONS]++;
    }
    return vector;
  });
