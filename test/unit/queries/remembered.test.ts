import { Entity, Labels, Model, type Point, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { buildCondition } from '../../../cypher/query/build.js';
import type { Visibility } from '../../../cypher/query/scope.js';
import { compileFind } from '../../../cypher/read/find.js';
import { toDepth } from '../../../cypher/read/selection.js';
import { Names } from '../../../cypher/statement.js';
import { schemaOf } from '../../../decorators/resolve.js';
import { buildQuery } from '../../../src/queries/build-query.js';

@Model({ fulltext: { words: { fields: ['title', 'body'] } } })
class Paper extends Entity {
  @Property('string', { index: 'fulltext' }) title!: string;
  @Property('string') body!: string;
  @Property(['float'], { index: { vector: 2 } }) embedding!: number[];
  @Property('point') at!: Point;
  @Property('zoneddatetime') sent!: string;
  @Labels(['L1', 'L2']) marks!: string[];
}

const model = schemaOf(Paper);

/** Options of many shapes, whose values all depend on a number. */
function variants(n: number): object[] {
  const [words, title] = [
    { index: 'words', text: `w${n}` },
    { field: 'title', text: `t${n}`, lucene: true },
  ];
  const vector = { field: 'embedding', vector: [1, n], minScore: n / 10 };
  const searches = [words, title, vector, { ...vector, approximate: true }, [words, { ...vector, approximate: true }]];
  const extras = [
    {},
    { limit: 5 },
    { limit: 200 * n },
    { limit: 5, offset: n },
    { limit: 5, minScore: n, where: { id: n } },
  ];
  return [
    ...searches.flatMap((search) => extras.map((extra) => ({ search, ...extra }))),
    { where: { at: { near: { x: n, y: 0 }, within: n } }, orderBy: { at: { near: { x: 0, y: n } } } },
    { where: { marks: `L${n}` } },
    { where: { title: `P${n}D` } },
    { where: { sent: { gt: `202${n}-01-01T00:00Z` } }, orderBy: { title: { ignoreCase: n === 1 } } },
  ];
}

test.each([false, true])('a remembered statement is the one that would be compiled afresh, with rules: %s', (ruled) => {
  const models = [model];
  for (const n of [1, 2, 1]) {
    const own = buildCondition(model, { id: n })!;
    const visibility: Visibility = { object: () => true, field: ({ name }) => name !== 'body' || own };
    for (const options of variants(n)) {
      // Statements are remembered by the list of models.
      const [kept, fresh] = [models, [model]].map((each) => {
        const scope = { names: new Names(), models: each, visibility: ruled ? visibility : null };
        const find = { selection: toDepth(model, 0), maxObjects: 1, extras: 'total' } as const;
        const { text, parameters } = compileFind(scope, buildQuery(model, options), find).statement;
        return { text, parameters };
      });
      expect(kept, JSON.stringify(options)).toEqual(fresh);
    }
  }
});
