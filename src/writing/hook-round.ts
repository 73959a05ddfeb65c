import type { HookName } from '../../decorators/options.js';
import { callHooks, hasHook } from '../hooks/call-hooks.js';
import { fire, fireAfterCommit } from '../hooks/fire.js';
import { ambient } from '../session/ambient.js';
import type { Listeners } from '../session/listeners.js';
import type { Stateful } from '../state/stateful.js';
import { Validated } from '../validation/validated.js';
import { reporting, stopReporting, type WrittenChanges } from './changes.js';
import type { Visit, Walk } from './walk.js';

declare module '../session/ambient.js' {
  interface Ambient {
    /** The hooks of the push that is running one. */
    readonly round?: HookRound;
  }
}

/** What happens to an object before it is written, each once. `write` is `beforeCreate` or `beforeUpdate`. */
type Step = 'beforeValidate' | 'afterValidate' | 'write' | 'beforeRemove';

/**
 * The hooks of one push, and how far each object has come. A push that a before-hook makes may write objects of the
 * one around it: it then takes the steps that they still lack, and leaves their after-hooks to the outer push.
 */
export class HookRound {
  readonly validated = new Validated();
  /** The graph as it was when the running hooks were chosen. */
  walk: Walk | undefined;
  written: WrittenChanges | undefined;
  /** A hook has run after validation, so that the objects may hold values which must not be judged. */
  hooked = false;
  /** Once it is closed, a push that a hook makes starts afresh. */
  isOpen = true;
  readonly #steps = new Map<Stateful, Set<Step>>();
  readonly #written = new Map<Stateful, HookName>();
  readonly #deleted = new Set<Stateful>();
  readonly #outer: HookRound[];

  /** If the push fails, `undo` takes back what its hooks changed, and so must also forget that they ran. */
  constructor(
    private readonly listeners: Listeners | undefined,
    private readonly undo: (() => void)[],
  ) {
    const { round } = ambient();
    this.#outer = round ? [round, ...round.#outer].filter(({ isOpen }) => isOpen) : [];
  }

  /** Whether the running code is one of its hooks, or was started by one. */
  readonly inHook = (): boolean => {
    const { round } = ambient();
    return round ? round === this || round.#outer.includes(this) : false;
  };

  /** The round that is in charge of an object. */
  keeperOf(object: Stateful): HookRound {
    return this.#outer.find((round) => round.isOpen && round.#steps.has(object)) ?? this;
  }

  /** Notes that an object is validated. */
  validates(object: Stateful): void {
    const { validated } = this.keeperOf(object);
    validated.add(object);
    if (validated !== this.validated) this.undo.push(() => validated.forget(object));
  }

  /** Calls the `beforeValidate` hooks that are due, and gives what each returns. */
  *beforeValidation(walk: Walk): Generator<unknown> {
    this.walk = walk;
    for (const { object } of walk.changed) this.#enter(object);
    for (const { object } of walk.changed)
      if (this.#take(object, 'beforeValidate')) yield* this.#call('beforeValidate', object);
  }

  /** The same for the hooks between validation and the write. */
  *afterValidation({ changed }: Walk, deleted: readonly Stateful[]): Generator<unknown> {
    for (const object of deleted) this.#enter(object);
    for (const { object } of changed)
      if (this.#take(object, 'afterValidate')) yield* this.#call('afterValidate', object);
    for (const { object, create } of changed)
      if (this.#take(object, 'write')) yield* this.#call(create ? 'beforeCreate' : 'beforeUpdate', object);
    for (const object of deleted) if (this.#take(object, 'beforeRemove')) yield* this.#call('beforeRemove', object);
  }

  /** Whether all that a walk would write has had its hooks, and is as it was validated. */
  isDoneWith({ changed }: Walk, deleted: readonly Stateful[]): boolean {
    const had = (object: Stateful, step: Step): boolean => this.keeperOf(object).#steps.get(object)?.has(step) === true;
    const isValid = (object: Stateful): boolean => this.keeperOf(object).validated.changedIn(object).length === 0;
    return (
      changed.every(({ object }) => had(object, 'write') && isValid(object)) &&
      deleted.every((each) => had(each, 'beforeRemove'))
    );
  }

  /** Notes what has been written. A hook may have taken an object out again, or undone its change. */
  wrote(changed: readonly Visit[], deleted: Iterable<Stateful>): void {
    for (const { object, create } of changed) {
      const written = this.keeperOf(object).#written;
      if (!written.has(object)) written.set(object, create ? 'afterCreate' : 'afterUpdate');
    }
    for (const object of deleted) this.keeperOf(object).#deleted.add(object);
  }

  /** Notes objects that the write has put back exactly as they were, so that no hook had a say before. */
  putBack(objects: readonly Stateful[]): void {
    for (const object of objects) {
      this.#enter(object);
      this.#written.set(object, 'afterCreate');
    }
  }

  /** Fires the after-hooks, in the order of the before-hooks. */
  async fireAfterWrite(): Promise<void> {
    const due = this.#due().filter(([object, event]) => hasHook(object, event, this.listeners));
    if (due.length === 0) return;
    await reporting(this.written!, async () => {
      for (const [object, event] of due) await fire(event, object, this.listeners);
    });
  }

  async fireAfterCommit(): Promise<void> {
    await reporting(this.written!, async () => {
      for (const object of new Map(this.#due()).keys()) await fireAfterCommit(object, this.listeners);
    });
  }

  get hasAfterCommit(): boolean {
    return this.#due().some(([object]) => hasHook(object, 'afterCommit', this.listeners));
  }

  #due(): [Stateful, HookName][] {
    const due: [Stateful, HookName][] = [];
    for (const object of this.#steps.keys()) {
      const event = this.#written.get(object);
      if (event) due.push([object, event]);
      if (this.#deleted.has(object)) due.push([object, 'afterRemove']);
    }
    return due;
  }

  #call(event: HookName, object: Stateful): Iterable<unknown> {
    return hasHook(object, event, this.listeners) ? callHooks(event, object, this.listeners) : [];
  }

  /** Takes charge of an object's hooks, unless a push around this one has. */
  #enter(object: Stateful): void {
    const steps = this.keeperOf(object).#steps;
    if (steps.has(object)) return;
    steps.set(object, new Set());
    stopReporting(object);
  }

  /** Notes a step, and returns whether it was still to be taken. */
  #take(object: Stateful, step: Step): boolean {
    const keeper = this.keeperOf(object);
    const steps = keeper.#steps.get(object)!;
    if (steps.has(step)) return false;
    steps.add(step);
    if (keeper !== this) this.undo.push(() => steps.delete(step));
    return true;
  }
}
