import type { FieldSchema, ModelSchema } from '../../decorators/schema.js';
import { LimitError, type Problem } from '../errors.js';
import type { Stateful } from '../state/stateful.js';
import { ChangeList } from './change-list.js';
import { DocumentError, MAX_PROBLEMS } from './errors.js';
import { type FileFetcher, fetcherFor } from './fetch.js';
import { KnownObjects } from './known-objects.js';
import { limitOf } from './limits.js';
import type { DocumentOptions } from './options.js';

/** How a caller inside Holon narrows what a document may do. */
export interface ReadPolicy {
  /** Whether an id that is not stored makes a new object. The default is the `createMissing` option. */
  creates?(model: ModelSchema): boolean;
  /** The scenario for one object. The default is the `scenario` option. */
  scenarioOf?(object: Stateful): string;
  /** Told of each field that the document sets, changed or not. It may throw. */
  onField?(object: Stateful, field: FieldSchema): void;
  /** A shared child that is stored already is only linked: of its keys, only `$edge` sets anything. */
  readonly linksOnly?: boolean;
  /** How many edges to follow from each object that is pulled. */
  readonly depth?: number;
  /** Where the objects of `FileModel`s come from, if the document can reach any. */
  readonly files?: FileFetcher;
  /** The most objects that the document may describe. */
  readonly maxObjects?: number;
}

/** The state of reading one document. */
export class Reading {
  readonly known: KnownObjects;
  readonly changes = new ChangeList();
  readonly problems: Problem[] = [];
  readonly maxDepth: number;
  #objects = 0;
  /** New objects, by their `$key` or by the plain object that describes them. */
  readonly made = new Map<unknown, Stateful>();

  constructor(
    readonly options: DocumentOptions<Stateful>,
    readonly policy: ReadPolicy,
    /** The data is the application's own, so one part of it may be in several places, or inside itself. */
    readonly mayRepeat: boolean,
  ) {
    this.known = new KnownObjects(fetcherFor(options, options.into, policy));
    this.maxDepth = limitOf(options, 'maxDepth');
  }

  /** Counts objects that the document describes, before they are made. */
  count(objects: number): void {
    const { maxObjects = Infinity } = this.policy;
    this.#objects += objects;
    if (this.#objects > maxObjects) throw new LimitError(`The document describes more than ${maxObjects} objects.`);
  }

  /** Records a problem. Reading goes on, so that one error lists them all. */
  report(problem: Problem): undefined {
    if (this.problems.push(problem) >= MAX_PROBLEMS) throw new DocumentError(this.problems);
  }

  /** Records a problem whose message is the label and then the fault. */
  refuse(path: string, label: string, fault: string, rule = 'type'): undefined {
    return this.report({ path, label, rule, message: `${label} ${fault}.` });
  }
}
