import { isSameModel } from '../../decorators/hierarchy.js';
import { didYouMean } from '../../decorators/names.js';
import type { Class, HookName } from '../../decorators/options.js';
import { schemaOf } from '../../decorators/resolve.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { UsageError } from '../errors.js';

export type Listener = (object: object) => unknown;

const STEPS = ['Validate', 'Create', 'Update', 'Remove', 'Retrieve'] as const;
const HOOK_NAMES: readonly HookName[] = [
  ...STEPS.flatMap((step) => [`before${step}`, `after${step}`] as const),
  'afterCommit',
];

interface Entry {
  readonly event: HookName;
  readonly model: ModelSchema | null;
  readonly listener: Listener;
}

function heardBy(entries: readonly Entry[], model: ModelSchema): Listener[] {
  const heard = new Set<ModelSchema | null>([null]);
  for (let each: ModelSchema | null = model; each; each = each.superclass) {
    // A class that was defined again, and has no listeners of its own, takes those of its latest earlier self.
    const own = each;
    const same = entries.flatMap((entry) => (entry.model && isSameModel(entry.model, own) ? entry.model : []));
    heard.add(same.includes(own) ? own : (same.at(-1) ?? own));
  }
  return entries.filter((entry) => heard.has(entry.model)).map(({ listener }) => listener);
}

/** The hooks that `db.on` added. */
export class Listeners {
  #entries: readonly Entry[] = [];
  /** What `for` has given since the entries last changed. */
  #known = new WeakMap<ModelSchema, Partial<Record<HookName, readonly Listener[]>>>();

  add(event: HookName, type: Class | null, listener: Listener): () => void {
    if (!HOOK_NAMES.includes(event)) {
      throw new UsageError(`"${event}" is not an event.${didYouMean(String(event), HOOK_NAMES)}`);
    }
    if (typeof listener !== 'function') throw new UsageError(`The listener for ${event} must be a function.`);
    const entry = { event, model: type && schemaOf(type), listener };
    this.#replace([...this.#entries, entry]);
    return () => this.#replace(this.#entries.filter((other) => other !== entry));
  }

  #replace(entries: readonly Entry[]): void {
    this.#entries = entries;
    this.#known = new WeakMap();
  }

  get isEmpty(): boolean {
    return this.#entries.length === 0;
  }

  for(event: HookName, model: ModelSchema): readonly Listener[] {
    const known = this.#known.get(model) ?? this.#known.set(model, {}).get(model)!;
    known[event] ??= heardBy(
      this.#entries.filter((entry) => entry.event === event),
      model,
    );
    return known[event];
  }
}
