import { QueryError } from '../../cypher/errors.js';
import { shown } from '../../cypher/query/path.js';
import { didYouMean } from '../../decorators/names.js';
import { isData, withPlainNumbers } from '../../decorators/types/parts/data.js';
import { parseJson } from '../documents/parse-json.js';
import type { Call } from './call.js';

const JSON_LEVELS = 32;

/** The parameters that shape any reply. */
export const SHAPE_PARAMETERS = ['include', 'depth'];
/** The parameters of a search. */
export const SEARCH_PARAMETERS = ['search', 'minScore'];
/** The parameters of a list. */
export const LIST_PARAMETERS = [
  'where',
  'params',
  'orderBy',
  ...SEARCH_PARAMETERS,
  'limit',
  'offset',
  'cursor',
  'total',
  ...SHAPE_PARAMETERS,
];

/** A request's query string. A parameter that the route does not take is refused, and never passed on. */
export class Parameters {
  readonly #given: URLSearchParams;

  constructor({ url }: Call, known: readonly string[]) {
    this.#given = url.searchParams;
    for (const name of this.#given.keys()) {
      if (!known.includes(name))
        throw new QueryError(`There is no parameter ${shown(name)}.${didYouMean(name, known)}`);
    }
  }

  text(name: string): string | undefined {
    const [value, ...others] = this.#given.getAll(name);
    if (others.length > 0) throw new QueryError(`${name} is given more than once.`);
    return value || undefined;
  }

  /** Values with commas between them, or a repeated parameter. */
  list(name: string): string[] {
    return this.#given.getAll(name).flatMap((value) => value.split(',').flatMap((each) => each.trim() || []));
  }

  count(name: string, least: number, most: number): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new QueryError(`${name} must be a whole number from ${least} to ${most}, not ${shown(text)}.`);
  }

  flag(name: string): boolean {
    const text = this.text(name) ?? 'false';
    if (text !== 'true' && text !== 'false') throw new QueryError(`${name} must be true or false, not ${shown(text)}.`);
    return text === 'true';
  }

  /** Any JSON value of at most so many levels. */
  json(name: string, levels: number, wanted = 'JSON'): unknown {
    const text = this.text(name);
    try {
      return text === undefined ? undefined : withPlainNumbers(parseJson(text, levels));
    } catch (cause) {
      throw new QueryError(`${name} must be ${wanted}. ${(cause as Error).message}`);
    }
  }

  /** A JSON object of values and lists of values. */
  values(name: string): unknown {
    const values = this.json(name, 3, 'a JSON object');
    if (values !== undefined && !isData(values)) throw new QueryError(`${name} must be a JSON object.`);
    return values;
  }

  /** The string form, or the object form as JSON. */
  filter(name: string): unknown {
    return this.#isJson(name) ? this.json(name, JSON_LEVELS) : this.text(name);
  }

  #isJson(name: string): boolean {
    return /^\s*(\[\s*)?\{/.test(this.#given.get(name) ?? '');
  }

  /** `name,-age`, `age desc` or `age:desc`, or the option of a find as JSON. */
  order(name: string): unknown {
    if (this.#isJson(name)) return this.json(name, JSON_LEVELS);
    return this.list(name).map((key) => {
      const parts = /^(?:(-)([^\s:]+)|([^\s:-][^\s:]*)(?:(?::| +)(asc|desc))?)$/i.exec(key);
      if (!parts) throw new QueryError(`${name} takes paths, with - before one to descend, not ${shown(key)}.`);
      return { [parts[2] ?? parts[3]]: parts[1] ? 'desc' : (parts[4]?.toLowerCase() ?? 'asc') };
    });
  }
}
