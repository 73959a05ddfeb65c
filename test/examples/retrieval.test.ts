import { expect, test } from 'vitest';
import { Article } from '../../examples/retrieval/models.js';
import { embedMissing, importArticles, retrieve } from '../../examples/retrieval/retrieval.js';
import { ARTICLES, embed } from '../../examples/retrieval/sample.js';
import { useDatabase } from '../support/database.js';

const t = useDatabase([Article]);

test("a question finds the team's own passages, and an edit embeds only what it changed", async () => {
  await importArticles(ARTICLES);
  expect(await embedMissing(embed)).toBe(6);

  const found = await retrieve(embed, 'support', 'When is my card refunded?');
  expect(found[0]).toMatchObject({ title: 'Returns', text: 'Refunds reach your card in five working days.' });
  expect(found.map(({ title }) => title)).not.toContain('Closing the month');
  expect(found.map(({ score }) => score > 1 / 60)).toEqual([true, false, false]);

  const [returns, ...others] = ARTICLES;
  const edited = { ...returns, body: `Keep your receipt.\n\n${returns.body.replace('five', 'ten')}` };
  expect(await importArticles([edited, ...others])).toEqual({ created: 0, updated: 1, unchanged: 2 });
  expect(await t.raw('MATCH (p:Passage) WHERE p.embedding IS NULL RETURN p.text AS text ORDER BY text')).toEqual([
    { text: 'Keep your receipt.' },
    { text: 'Refunds reach your card in ten working days.' },
  ]);
  expect(await embedMissing(embed)).toBe(2);
});
