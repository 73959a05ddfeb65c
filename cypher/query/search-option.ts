import { didYouMean } from '../../decorators/names.js';
import type { IndexSchema, ModelSchema, PropertySchema } from '../../decorators/schema.js';
import { describeValue, valueProblem } from '../../decorators/values.js';
import { wantedForGroup, wantedIndex } from '../indexes.js';
import { QUERY_LIMITS } from './limits.js';
import { isPlainObject } from './operands.js';
import { originAt, type Restriction, refuseQuery as refuse, resolvePath, shown } from './path.js';
import type { IndexSearch, Search, TextSearch, VectorSearch } from './tree.js';

type Given = Readonly<Record<string, unknown>>;
type Searched = Pick<IndexSearch, 'index' | 'fields'>;

const OPTIONS = ['field', 'index', 'text', 'lucene', 'vector', 'approximate', 'minScore'];
const FORMS = 'search takes { field, text }, { index, text }, { field, vector } or a list of those';

/** Each word as a phrase of its own, in which Lucene sees no operator. */
function plainWords(text: string): string {
  const words = text.trim().split(/\s+/);
  return words.map((word) => `"${word.replace(/["\\]/g, '\\$&')}"`).join(' ');
}

function scoreOption(given: unknown): number | null {
  if (given === undefined) return null;
  return Number.isFinite(given) ? (given as number) : refuse(`minScore must be a number, not ${describeValue(given)}.`);
}

function textSearch(searched: Searched, { text, lucene, approximate, minScore }: Given): TextSearch {
  const problem = valueProblem({ type: 'string', list: false }, text);
  if (problem) refuse(`The text of a search ${problem}.`);
  const given = text as string;
  if (given.length > QUERY_LIMITS.pattern)
    refuse(`The text of a search may have at most ${QUERY_LIMITS.pattern} characters.`);
  if (approximate !== undefined) refuse('approximate is for a search by vector. Leave it out.');
  const plain = lucene !== true || !given.trim();
  return {
    kind: 'fulltext',
    ...searched,
    minScore: scoreOption(minScore),
    query: plain ? plainWords(given) : given,
    plain,
  };
}

function vectorSearch(searched: Searched, { vector: given, approximate = false, minScore }: Given): VectorSearch {
  const { dimensions, similarity } = searched.index.index as Extract<IndexSchema, { kind: 'vector' }>;
  const name = shown(searched.fields[0].name);
  const isList = Array.isArray(given) || given instanceof Float32Array || given instanceof Float64Array;
  const vector: number[] = isList && given.length === dimensions ? Array.from(given) : [];
  // The index holds 32-bit floats.
  if (vector.length === 0 || !vector.every((each) => typeof each === 'number' && Number.isFinite(Math.fround(each)))) {
    refuse(`The vector for ${name} must be a list of ${dimensions} finite numbers.`);
  }
  if (similarity === 'cosine' && vector.every((each) => Math.fround(each) === 0)) {
    refuse(`The vector for ${name} is all zeros, which has no direction to compare.`);
  }
  if (typeof approximate !== 'boolean')
    return refuse(`approximate must be true or false, not ${describeValue(approximate)}.`);
  return { kind: 'vector', ...searched, minScore: scoreOption(minScore), vector, similarity, approximate };
}

function namedIndex(model: ModelSchema, name: string, restriction: Restriction | null): Searched {
  const isAllowed = (field: PropertySchema): boolean => restriction?.allows(field) ?? true;
  const named = model.groupIndexes.filter((each) => each.name !== null && each.properties.every(isAllowed));
  const group = named.find((each) => each.name === name);
  if (group) return { index: wantedForGroup(group), fields: group.properties };
  const hint =
    didYouMean(
      name,
      named.map((each) => each.name!),
    ) || ' Declare it in the fulltext option of @Model.';
  return refuse(`${model.name} has no full-text index ${shown(name)}.${hint}`);
}

function indexOn(
  model: ModelSchema,
  name: string,
  kind: IndexSearch['kind'],
  restriction: Restriction | null,
): Searched {
  const { steps, leaf } = resolvePath(originAt(model, null, restriction), name);
  if (steps.length > 0 || leaf.kind !== 'property') return refuse(`search needs a property of ${model.name} itself.`);
  const { field } = leaf;
  const index = field.indexes.find((each) => each.kind === kind);
  const option = kind === 'vector' ? '{ vector: dimensions }' : "'fulltext'";
  if (!index) return refuse(`${model.name}.${name} cannot be searched this way. Declare it with { index: ${option} }.`);
  return { index: wantedIndex(field.model.label, field.storedName, index), fields: [field] };
}

function indexSearch(model: ModelSchema, search: unknown, restriction: Restriction | null): IndexSearch {
  if (!isPlainObject(search)) return refuse(`${FORMS}, not ${describeValue(search)}.`);
  const unknown = Object.keys(search).find((key) => !OPTIONS.includes(key));
  if (unknown !== undefined) refuse(`search has no option ${shown(unknown)}.${didYouMean(unknown, OPTIONS)}`);
  const { field, index, text, vector } = search;
  if ((text === undefined) === (vector === undefined)) refuse(`${FORMS}.`);
  if (typeof index === 'string' && field === undefined && vector === undefined) {
    return textSearch(namedIndex(model, index, restriction), search);
  }
  if (typeof field !== 'string' || index !== undefined) return refuse(`${FORMS}.`);
  return text === undefined
    ? vectorSearch(indexOn(model, field, 'vector', restriction), search)
    : textSearch(indexOn(model, field, 'fulltext', restriction), search);
}

/** Checks the `search` option, and the `minScore` that stands beside it. */
export function buildSearch(
  model: ModelSchema,
  search: unknown,
  leastScore: unknown,
  restriction: Restriction | null = null,
): Search | null {
  const minScore = scoreOption(leastScore);
  if (search === undefined) return minScore === null ? null : refuse('minScore needs a search.');
  if (!Array.isArray(search)) {
    const one = indexSearch(model, search, restriction);
    return Object.freeze(minScore === null ? one : { ...one, minScore: Math.max(minScore, one.minScore ?? minScore) });
  }
  if (search.length === 0 || search.length > QUERY_LIMITS.searches) {
    refuse(`A hybrid search takes 1 to ${QUERY_LIMITS.searches} searches.`);
  }
  return Object.freeze({
    kind: 'hybrid',
    parts: Array.from(search, (each) => indexSearch(model, each, restriction)),
    minScore,
  });
}
