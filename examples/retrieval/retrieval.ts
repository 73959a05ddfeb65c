import { scoreOf, type UpsertCounts } from 'holon-ogm';
import { Article, Passage } from './models.js';

/** Your embedding model: a vector for each text. */
export type Embed = (texts: string[]) => Promise<number[][]>;

/** An article as its source has it. */
export interface Source {
  readonly slug: string;
  readonly title: string;
  readonly team: string;
  readonly body: string;
}

/** Stores articles, with a passage for each paragraph. A passage whose text is the same keeps its embedding. */
export function importArticles(sources: readonly Source[]): Promise<UpsertCounts> {
  const rows = sources.map(({ body, ...fields }) => ({
    ...fields,
    passages: body.split('\n\n').map((text) => ({ text })),
  }));
  return Article.upsertAll(rows, { on: ['slug'] });
}

/** Embeds the passages that have no embedding, and gives their number. */
export async function embedMissing(embed: Embed): Promise<number> {
  for (let count = 0; ; ) {
    const passages = await Passage.findAll({ where: { embedding: null }, limit: 100 });
    if (passages.length === 0) return count;
    const vectors = await embed(passages.map(({ text }) => text));
    if (vectors.length !== passages.length) throw new Error('The embedding function must give a vector for each text.');
    for (const [at, passage] of passages.entries()) passage.embedding = vectors[at];
    await Passage.pushAll(passages);
    count += passages.length;
  }
}

/** The passages of one team's articles that best fit a question, by its words and by its meaning. */
export async function retrieve(embed: Embed, team: string, question: string) {
  const [vector] = await embed([question]);
  const passages = await Passage.findAll({
    search: [
      { field: 'text', text: question },
      { field: 'embedding', vector, approximate: true },
    ],
    where: { 'article.team': team },
    include: ['article'],
    limit: 3,
  });
  return passages.map((passage) => ({ title: passage.article.title, text: passage.text, score: scoreOf(passage) }));
}
