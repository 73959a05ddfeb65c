import { EventEmitter } from 'node:events';
import { idsQuery } from '../../cypher/query/build.js';
import { schemaOf } from '../../decorators/resolve.js';
import type {
  CsvOptions,
  CsvRowOptions,
  CsvSource,
  DocumentListOptions,
  DocumentOptions,
  DocumentSource,
  SerialiseOptions,
} from '../documents/options.js';
import type { ReadPolicy } from '../documents/reading.js';
import { toPlain } from '../documents/write.js';
import type { OperationOptions } from '../session/operation.js';
import { Stateful } from '../state/stateful.js';

/** Loaded on first use, so that a program that reads no documents does not pay for the parsers. */
const reader = () => import('../documents/read.js');

/** Lets documents name the objects of `FileModel`s. The code for files is loaded on first use too. */
const POLICY: ReadPolicy = {
  files: {
    async byIds(model, ids, options) {
      const { fileSource } = await import('../files/source.js');
      return (await fileSource(model, { ...options })).objects(idsQuery(model, ids));
    },
    load: async (objects, { name }, options) => (await import('../files/load.js')).load(objects, [name], options),
  },
};

/** What every kind of model can do: be built from a document, be validated, and be written as one. */
export class ModelBase extends Stateful {
  /** A new object, the same as `new Model()`. */
  static empty<T extends ModelBase>(this: new () => T): T {
    return new this();
  }

  /**
   * Builds an object from plain data, and writes nothing. Whatever has an `id` is pulled first and then changed.
   *
   * @example
   * const user = await User.fromObject({ id: 7, address: { zip: '90051' } });
   * await user.push();
   */
  static async fromObject<T extends ModelBase>(
    this: new () => T,
    value: unknown,
    options: DocumentOptions<NoInfer<T>> = {},
  ): Promise<T> {
    return (await (await reader()).readOne(schemaOf(this), 'object', value, options, POLICY)) as T;
  }

  /** As `fromObject`, from JSON text or the bytes of a JSON file. */
  static async fromJson<T extends ModelBase>(
    this: new () => T,
    source: DocumentSource,
    options: DocumentOptions<NoInfer<T>> = {},
  ): Promise<T> {
    return (await (await reader()).readOne(schemaOf(this), 'json', source, options, POLICY)) as T;
  }

  /** As `fromObject`, from XML text or the bytes of an XML file. */
  static async fromXml<T extends ModelBase>(
    this: new () => T,
    source: DocumentSource,
    options: DocumentOptions<NoInfer<T>> = {},
  ): Promise<T> {
    return (await (await reader()).readOne(schemaOf(this), 'xml', source, options, POLICY)) as T;
  }

  /** Builds an object from each member of a JSON array, given as text, as bytes or already parsed. */
  static async listFromJson<T extends ModelBase>(
    this: new () => T,
    source: DocumentSource | readonly unknown[],
    options: DocumentListOptions = {},
  ): Promise<T[]> {
    const format = Array.isArray(source) ? 'object' : 'json';
    return (await (await reader()).readList(schemaOf(this), format, source, options, POLICY)) as T[];
  }

  /** Builds an object from each child of the root element. */
  static async listFromXml<T extends ModelBase>(
    this: new () => T,
    source: DocumentSource,
    options: DocumentListOptions = {},
  ): Promise<T[]> {
    return (await (await reader()).readList(schemaOf(this), 'xml', source, options, POLICY)) as T[];
  }

  /** Builds an object from each row of a CSV file, whose headers are dotted paths such as `address.zip`. */
  static async listFromCsv<T extends ModelBase>(
    this: new () => T,
    source: DocumentSource,
    options: CsvOptions = {},
  ): Promise<T[]> {
    const { readCsvList } = await import('../documents/csv/list.js');
    return (await readCsvList(schemaOf(this), source, options, POLICY)) as T[];
  }

  /**
   * The rows of a CSV file of any size as plain data, which `upsertAll` and `fromObject` take.
   *
   * @example
   * await Product.upsertAll(Product.rowsFromCsv(createReadStream('products.csv')), { on: ['sku'] });
   */
  static rowsFromCsv(
    this: new () => ModelBase,
    source: CsvSource,
    options: CsvRowOptions = {},
  ): AsyncGenerator<Record<string, unknown>> {
    const model = schemaOf(this);
    // A stream that fails before it is read would end the process. Reading it throws its error.
    if (source instanceof EventEmitter) source.on('error', () => {});
    return (async function* () {
      yield* (await import('../documents/csv/rows.js')).csvRows(model, source, options);
    })();
  }

  /** Checks this object and what it has loaded, and writes nothing. One `ValidationError` lists every problem. */
  async validate(options: OperationOptions = {}): Promise<void> {
    const { validateGraph } = await import('../writing/validate-graph.js');
    await validateGraph(this, options);
  }

  /** This object and what it has loaded as plain JSON data, without hidden fields. */
  toJSON(options?: SerialiseOptions): Record<string, unknown> {
    // JSON.stringify passes the object's key here.
    return toPlain(this, typeof options === 'object' ? { groups: options?.groups, maxDepth: options?.maxDepth } : {});
  }
}
