import { decodeNumber, decodeUnconverted, decodeUntyped } from '../../cypher/decode.js';
import { QueryError } from '../../cypher/errors.js';
import { compileGroups, type Grouping } from '../../cypher/query/groups.js';
import { totalOrder } from '../../cypher/query/order.js';
import type { Path } from '../../cypher/query/path.js';
import { hasOneRoot } from '../../cypher/query/roots.js';
import { compileCount, compileExists, compileSelect } from '../../cypher/query/rows.js';
import type { Scope } from '../../cypher/query/scope.js';
import { hasHighCharacter } from '../../cypher/query/text-order.js';
import { type Column, type IndexSearch, isMany, type Query, type Search } from '../../cypher/query/tree.js';
import { isWrittenText } from '../../cypher/query/uncommitted.js';
import type { DescribedRead } from '../../cypher/read/reach.js';
import type { Statement } from '../../cypher/statement.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { DatabaseError } from '../errors.js';
import { compileFind, findCounted, findObjects, findPage } from '../reading/find.js';
import { startsAt } from '../reading/starts-at.js';
import { rememberIndexes, searchIndexName } from '../session/index-names.js';
import { type Operation, operationFor } from '../session/operation.js';
import type { Rows } from '../session/sessions.js';
import { COMMON_OPTIONS } from '../state/arguments.js';
import type { Stateful } from '../state/stateful.js';
import type { FinderOptions } from './options.js';

/** The objects of a query, and for each the values that `Query.after` needs to go on from it. */
export interface KeyedObjects {
  readonly objects: Stateful[];
  readonly keys: readonly (readonly unknown[])[];
}

/** Answers checked queries for one call, from wherever a model's objects are kept. */
export interface Source {
  objects(query: Query): Promise<Stateful[]>;
  keyed(query: Query): Promise<KeyedObjects>;
  /** The objects of a page and the number on all pages, where asking for both at once is cheaper. */
  counted?(query: Query): Promise<{ objects: Stateful[]; total: number }>;
  count(query: Query): Promise<number>;
  exists(query: Query): Promise<boolean>;
  /** A row for each root, with the value of each path. Here and in `groups`, no converter has read the values. */
  select(query: Query, paths: readonly Path[]): Promise<unknown[][]>;
  /** A row for each group, as `Grouping` lays it out. */
  groups(query: Query, grouping: Grouping): Promise<unknown[][]>;
}

type Reading = Parameters<typeof findObjects>[2];

/** Starts the call of a finder, which may be made on an object. */
export function readOperation(model: ModelSchema, options: FinderOptions, object?: Stateful): Operation {
  // Hooks inherit an operation's options, so it gets only those that every call takes.
  const shared: Record<string | symbol, unknown> = {};
  shared[startsAt] = model;
  for (const name in options) {
    if (COMMON_OPTIONS.includes(name) && options[name] !== undefined) shared[name] = options[name];
  }
  const operation = operationFor(shared, object);
  operation.use(model);
  return operation;
}

class GraphSource implements Source {
  readonly operation: Operation;

  constructor(
    model: ModelSchema,
    private readonly options: FinderOptions,
  ) {
    this.operation = readOperation(model, options);
  }

  /** Runs `read` once a search knows the names of its indexes. */
  #run<T>(query: Query, read: (query: Query) => Promise<T>): Promise<T> {
    const { search } = query;
    if (!search) return read(query);
    return this.#named(search)
      .then((named) => read({ ...query, search: named }))
      .catch((cause) => this.#explainSearch(cause));
  }

  async #named(search: Search): Promise<Search> {
    const parts: IndexSearch[] = [];
    for (const part of search.kind === 'hybrid' ? search.parts : [search]) {
      parts.push({ ...part, index: { ...part.index, name: await searchIndexName(this.operation, part.index) } });
    }
    return search.kind === 'hybrid' ? { ...search, parts } : parts[0];
  }

  /** The sort keys that Neo4j may misplace, because they are text and this transaction may have written them. */
  #unsureKeys(query: Query): Column[] {
    if (!this.operation.uncommitted || query.marksText || hasOneRoot({ ...query, limit: null })) return [];
    const columns = totalOrder(query.model, query.order).map(({ column }) => column);
    return columns.filter(isWrittenText);
  }

  /** Only the server reads Lucene's syntax, yet a fault in it is the caller's. */
  #explainSearch(cause: unknown): never {
    if (!(cause instanceof DatabaseError)) throw cause;
    const fault = /(?:ParseException|TokenMgrError|TooMany\w*Clauses): (.*)/.exec(cause.message);
    if (fault) throw new QueryError(`Lucene cannot read the text of the search: ${fault[1]}`, { cause });
    // The index may have been replaced by one of another name.
    rememberIndexes(this.operation.connection);
    throw cause;
  }

  #rows(query: Query, compile: (scope: Scope, query: Query) => DescribedRead): Promise<Rows> {
    return this.#run(query, (named) => this.operation.read(compile(this.operation.scope(), named)));
  }

  objects(query: Query): Promise<Stateful[]> {
    if (this.#unsureKeys(query).length > 0) {
      // An index can give a page, which is right unless its keys turn out to hold such text.
      return query.limit === null
        ? this.objects({ ...query, marksText: true })
        : this.keyed(query).then(({ objects }) => objects);
    }
    return this.#run(query, (named) => findObjects(this.operation, named, this.options as Reading));
  }

  counted(query: Query): Promise<{ objects: Stateful[]; total: number }> {
    if (this.#unsureKeys(query).length > 0) {
      const both = Promise.all([this.objects(query), this.count({ ...query, limit: null, offset: null })]);
      return both.then(([objects, total]) => ({ objects, total }));
    }
    return this.#run(query, (named) => findCounted(this.operation, named, this.options as Reading));
  }

  keyed(query: Query): Promise<KeyedObjects> {
    return this.#run(query, (named) => findPage(this.operation, named, this.options as Reading));
  }

  async count(query: Query): Promise<number> {
    const [[total]] = await this.#rows(query, (scope, named) => ({ ...compileCount(scope, named), reads: { query } }));
    return decodeNumber(total) as number;
  }

  async exists(query: Query): Promise<boolean> {
    return (
      (await this.#rows(query, (scope, named) => ({ ...compileExists(scope, named), reads: { query } }))).length > 0
    );
  }

  async select(query: Query, paths: readonly Path[]): Promise<unknown[][]> {
    const decoders = paths.map(({ steps, type }) => {
      const decode = (raw: unknown): unknown => decodeUnconverted(type, raw);
      return steps.some(isMany) ? (raw: unknown) => (raw as unknown[]).map(decode) : decode;
    });
    const keys = this.#unsureKeys(query).map((column) => ({ ...column, text: '', endsOnRelation: false }));
    const rows = await this.#rows(query, (scope, named) => compileSelect(scope, named, [...paths, ...keys]));
    if (keys.length > 0 && rows.some((row) => row.slice(paths.length).some(hasHighCharacter))) {
      return this.select({ ...query, marksText: true }, paths);
    }
    return rows.map((row) => decoders.map((decode, at) => decode(row[at])));
  }

  async groups(query: Query, grouping: Grouping): Promise<unknown[][]> {
    const figures = grouping.measures.map(({ aggregation, path }) => (aggregation === 'avg' ? null : path));
    const paths = [...grouping.keys, null, ...figures];
    const rows = await this.#rows(query, (scope, named) => compileGroups(scope, named, grouping));
    const decode = (raw: unknown, at: number): unknown =>
      paths[at] ? decodeUnconverted({ type: paths[at].type.type, list: false }, raw) : decodeUntyped(raw);
    return rows.map((row) => row.map(decode));
  }
}

/** Opens the source for one call of a finder. */
type OpenSource = (model: ModelSchema, options: FinderOptions) => Promise<Source>;

let openFiles: OpenSource;

/** Says how models that are kept in files are read. */
export function attachFileSource(open: OpenSource): void {
  openFiles = open;
}

/** Runs one call of a finder. This is the one place that knows where a model's objects are kept. */
export function withSource<T>(
  name: string,
  model: ModelSchema,
  options: FinderOptions,
  work: (source: Source) => Promise<T>,
): Promise<T> {
  if (model.kind === 'file') return openFiles(model, options).then(work);
  const source = new GraphSource(model, options);
  return source.operation.named(name, model, () => work(source));
}

/** The first statement that a find would send. */
export function statementOf(query: Query, options: FinderOptions): Statement {
  if (query.model.kind === 'file') throw new QueryError(`${query.model.name} is kept in a file, so it has no Cypher.`);
  return compileFind(new GraphSource(query.model, options).operation, query, options as Reading);
}
