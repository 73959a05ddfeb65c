import { scoreOf } from 'holon-ogm';
import { type Filter, matching, searchOptions } from '../account/filter.js';
import { type Node, nameOf } from '../account/graph.js';
import { inMemory, integer, type Value } from '../account/values.js';
import { expectSame, show } from '../compare/mismatch.js';
import { classOf, type Real } from '../models/classes.js';
import type { Kind } from '../models/kind.js';
import { aKind } from './choices.js';
import { step } from './step.js';

/** With both `text` and `vector`, it is a hybrid search. */
interface Search {
  model: string;
  text?: string;
  vector?: Value;
  approximate?: boolean;
  where: Filter;
  limit: number;
}

const vectorField = ({ fields }: Kind) => Object.keys(fields).find((name) => fields[name].type === 'vector');
const wordsIn = (text: unknown): string[] => (typeof text === 'string' ? text.toLowerCase().split(' ') : []);

/** Neo4j's score for the angle between two vectors. */
function similarity(left: Value, right: Value): number {
  const [a, b] = [inMemory(left), inMemory(right)] as number[][];
  return (1 + (a[0] * b[0] + a[1] * b[1]) / Math.hypot(...a) / Math.hypot(...b)) / 2;
}

function optionsOf(field: string | undefined, { text, vector, approximate, where }: Search): object {
  const parts = [
    ...(text ? [{ index: 'words', text }] : []),
    ...(vector ? [{ field, vector: inMemory(vector), ...(approximate && { approximate }) }] : []),
  ];
  return { ...searchOptions({ where }), search: parts.length > 1 ? parts : parts[0] };
}

const RANKED: Filter[] = [
  { path: 'rank', is: 'gte', value: integer(2) },
  {
    is: 'OR',
    filters: [
      { path: 'rank', is: 'null' },
      { path: 'rank', is: 'lte', value: integer(3) },
    ],
  },
];

/** Searches with a filter. A text's score is Lucene's affair, and so only has to fall from one result to the next. */
export const searches = {
  search: step<Search>({
    weight: 2,
    choose(world, random) {
      const kind = aKind(world, random, ({ words }) => words !== undefined);
      const field = vectorField(kind);
      const vector = field && random.chance(0.7) && random.pick(kind.fields[field].values.filter(Boolean));
      return {
        model: kind.name,
        ...((!vector || random.chance(0.3)) && { text: random.pick(['graph', 'LEAF', 'tree stores']) }),
        ...(vector && { vector, approximate: random.chance(0.4) }),
        where: random.pick(RANKED),
        limit: random.pick([1, 2, 50]),
      };
    },
    sequel: () => [['search']],
    print: (search) =>
      `await ${search.model}.findAll(${show({ ...optionsOf('embedding', search), limit: search.limit })})`,
    async run(world, search) {
      const { model, text, vector, approximate, where, limit } = search;
      const kind = world.kind(model);
      const field = vectorField(kind)!;
      const hasWord = ({ values }: Node) =>
        kind.words!.some((name) => wordsIn(inMemory(values[name])).some((word) => wordsIn(text).includes(word)));
      const nodes = matching(world.view, kind, { model, where }).filter(
        (node) => hasWord(node) || (vector && node.values[field]),
      );
      const options = { ...optionsOf(field, search), ...world.reading };
      const found: Real[] = await classOf(kind).findAll({ ...options, limit, depth: 0 });
      const scores: number[] = found.map((each) => (scoreOf as Real)(each));
      const chosen = nodes.filter(({ id }) => found.some((each) => each.id === id));
      expectSame(
        'a search gives wrong objects',
        model,
        found.map(({ name }) => name).sort(),
        chosen.map(nameOf).sort(),
      );
      expectSame('a search does not fill its page', model, found.length, Math.min(limit, nodes.length));
      expectSame(
        'a search is not in the order of its scores',
        model,
        scores,
        scores.toSorted((a, b) => b - a),
      );
      if (!vector)
        expectSame('findCount disagrees with a search', model, await classOf(kind).findCount(options), nodes.length);
      if (text || approximate) return;
      const best = nodes.map(({ values }) => similarity(values[field], vector!)).sort((a, b) => b - a);
      const rounded = (all: number[]) => all.map((score) => score.toFixed(4));
      expectSame('a search by vector misses the nearest', model, rounded(scores), rounded(best.slice(0, limit)));
    },
  }),
};
