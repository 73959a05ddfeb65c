import { isNode, isPath, isRelationship, type Node } from 'neo4j-driver';
import { decodeNumber, decodeUntyped } from '../../cypher/decode.js';
import { idsQuery } from '../../cypher/query/build.js';
import { commitsInParts, compileTemplate, Template } from '../../cypher/template.js';
import type { Class } from '../../decorators/options.js';
import { schemaOf } from '../../decorators/resolve.js';
import { UsageError } from '../errors.js';
import { findObjects, type ReadOptions } from '../reading/find.js';
import { ambient, withAmbient } from '../session/ambient.js';
import type { Connection } from '../session/connection.js';
import { type Operation, operationFor } from '../session/operation.js';
import type { Rows } from '../session/sessions.js';
import { describeObject } from '../state/aggregates.js';
import { isModelObject, stateOf } from '../state/stateful.js';
import type { RawOptions, RawQuery } from './raw-query.js';

/** Nodes and edges become their properties, and a path the list of those along it. */
function plainValue(raw: unknown): unknown {
  if (Array.isArray(raw)) return raw.map(plainValue);
  if (typeof raw !== 'object' || raw === null) return decodeUntyped(raw);
  if (isNode(raw) || isRelationship(raw)) return decodeUntyped(raw.properties);
  if (isPath(raw))
    return plainValue([raw.start, ...raw.segments.flatMap(({ relationship, end }) => [relationship, end])]);
  if (Object.getPrototypeOf(raw) !== Object.prototype) return decodeUntyped(raw);
  return Object.fromEntries(Object.entries(raw).map(([key, value]) => [key, plainValue(value)]));
}

/** What `db.cypher` gives. */
export class RawStatement<Row> implements RawQuery<Row> {
  #rows: Promise<Row[]> | undefined;

  private constructor(
    private readonly connection: Connection,
    private readonly template: Template,
    private readonly settings: RawOptions,
    /** Made where the template was written, since awaiting may happen outside `db.as` or a transaction. */
    private readonly surroundings: <T>(work: () => T) => T,
  ) {}

  static of<Row>(connection: Connection, text: TemplateStringsArray, values: unknown[]): RawStatement<Row> {
    if (!Array.isArray(text?.raw)) {
      throw new UsageError('db.cypher is a tagged template: write db.cypher`…`, so that values become parameters.');
    }
    const around = ambient();
    const parts = text.map((part, at) => part ?? text.raw[at]);
    return new RawStatement(connection, new Template(parts, values), {}, (work) => withAmbient(around, work));
  }

  options(options: RawOptions): RawQuery<Row> {
    return new RawStatement(this.connection, this.template, { ...this.settings, ...options }, this.surroundings);
  }

  // biome-ignore lint/suspicious/noThenProperty: awaiting the query is what runs it
  then<A = Row[], B = never>(
    fulfilled?: ((rows: Row[]) => A | PromiseLike<A>) | null,
    rejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.#rows ??= this.#run().then(([, rows]) =>
      rows.map((row) => Object.fromEntries(row.map((value, at) => [rows.columns![at], plainValue(value)])) as Row),
    );
    return this.#rows.then(fulfilled, rejected);
  }

  catch<B = never>(rejected?: ((reason: unknown) => B | PromiseLike<B>) | null): Promise<Row[] | B> {
    return this.then(undefined, rejected);
  }

  async objects<T extends object>(type: Class<T>, options: ReadOptions = {}): Promise<T[]> {
    const model = schemaOf(type);
    const [operation, rows] = await this.#run();
    const ids = rows.flatMap(([value]) => {
      if (value === null) return [];
      if (!isNode(value as object))
        throw new UsageError(`To give ${model.name} objects, the first column must hold nodes.`);
      const { labels, properties, elementId } = value as Node;
      if (!labels.includes(model.label))
        throw new UsageError(`The statement returned a ${labels.join(':')} node, which is no ${model.name}.`);
      return [model.id.keyless ? elementId : decodeNumber(properties[model.id.storedName])];
    });
    const found =
      ids.length === 0
        ? []
        : await this.surroundings(() => findObjects(operation, idsQuery(model, new Set(ids)), options));
    const byId = new Map<unknown, unknown>(found.map((object) => [stateOf(object).id, object]));
    return ids.flatMap((id) => (byId.has(id) ? [byId.get(id) as T] : []));
  }

  #run(): Promise<[Operation, Rows]> {
    return this.surroundings(async (): Promise<[Operation, Rows]> => {
      const { readOnly, timeout } = this.settings;
      const statement = compileTemplate(this.template, (value) => {
        if (value instanceof RawStatement) return value.template;
        if (!isModelObject(value)) return value;
        if (stateOf(value).id === null)
          throw new UsageError(`${describeObject(value)} has no id to stand for it in a statement.`);
        return stateOf(value).id;
      });
      const operation = operationFor({ db: this.connection, timeout, useCache: false });
      const send = (): Promise<Rows> =>
        readOnly ? operation.read(statement) : operation.write(statement, { once: commitsInParts(statement) });
      return [
        operation,
        await operation.named('cypher', null, () => (operation.current ? operation.transaction(send) : send())),
      ];
    });
  }
}
