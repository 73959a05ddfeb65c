import { decodeValue } from '../../../cypher/decode.js';
import { isElementId } from '../../../cypher/importing/keys.js';
import { type Problem, ValidationError } from '../../errors.js';
import { fire, insideOperation } from '../../hooks/fire.js';
import type { Item } from '../../importing/batches.js';
import type { Outcome } from '../../importing/in-place.js';
import { isProperty, keysOf, labelOf, type Reference, referenceBy } from '../../importing/key.js';
import { loadBatch } from '../../importing/load-batch.js';
import { findIds, referencesIn } from '../../importing/look-up.js';
import { isAsGiven, referenceOf } from '../../importing/members.js';
import type { BatchObjects } from '../../importing/objects.js';
import { byItem } from '../../importing/refusal.js';
import { emptyRow, mergeRow, type Row, referencesTo, sharedIn } from '../../importing/row.js';
import type { Target } from '../../importing/target.js';
import type { Written } from '../../importing/write-batch.js';
import type { Operation } from '../../session/operation.js';
import { createObject, type Stateful, stateOf } from '../../state/stateful.js';
import { pathIn, validateVisits } from '../../writing/validate-graph.js';
import { type Visit, Walk } from '../../writing/walk.js';
import type { RecurringKeys } from './recurring.js';

/** A unique value that an object would newly have. */
interface Claim {
  readonly visit: Visit;
  readonly reference: Reference;
}

const ROLL_BACK = Symbol('roll back');

/** The unique values that a walk gives to shared objects, and the texts of those that it takes from them. */
function uniqueValuesIn({ changed }: Walk): { claims: Claim[]; freed: Set<string> } {
  const [claims, freed] = [[] as Claim[], new Set<string>()];
  for (const visit of changed) {
    const { object, state, before } = visit;
    for (const key of state.model.persistent ? keysOf(state.model).filter((each) => !isElementId(each)) : []) {
      const reference = referenceOf(object, key);
      if (before && !key.parts.some((part) => isProperty(part) && visit.properties.includes(part))) continue;
      const old = before && referenceBy(key, (part) => isProperty(part) && decodeValue(part, before[part.position]));
      if (old) freed.add(old.text);
      if (reference) claims.push({ visit, reference });
    }
  }
  return { claims, freed };
}

/**
 * Works out what the batches of an import would do. It reads and validates, and runs no hook but those of reading
 * and validation. What earlier batches would have written it remembers, where later ones may name it.
 */
export class DryRun {
  /** What earlier batches have said of an object, by the text of each reference to it. */
  readonly #earlier = new Map<string, Row>();
  readonly #freed = new Set<string>();

  constructor(
    private readonly operation: Operation,
    private readonly target: Target,
    private readonly recurring: RecurringKeys,
    private readonly onPlanned?: (objects: readonly Stateful[]) => void,
  ) {}

  /** As `writeBatch`. What a hook writes is rolled back. */
  async write(items: readonly Item[]): Promise<Written> {
    let written!: Written;
    const work = async (operation: Operation): Promise<never> => {
      written = await this.#rehearse(operation, items);
      throw ROLL_BACK;
    };
    await this.operation.transaction(work).catch((error: unknown) => error === ROLL_BACK || Promise.reject(error));
    return written;
  }

  #earlierOf({ reference }: Row): Row | undefined {
    return reference ? this.#earlier.get(reference.text) : undefined;
  }

  async #rehearse(operation: Operation, items: readonly Item[]): Promise<Written> {
    const repeated = items.filter(({ row }) => this.#earlierOf(row));
    const replays = repeated.map((item) => ({
      ...item,
      row: { ...this.#earlierOf(item.row)!, reference: item.row.reference },
    }));
    const rows = [...items, ...replays].map(({ row }) => row);
    const ids = await findIds(operation, referencesIn(rows));
    const objects = await loadBatch(operation, this.target, rows, ids, false);
    const standIns = this.#standIns(objects, rows);
    const replayed = new Map(objects.apply(replays).map((object, at) => [repeated[at], object]));
    objects.made.clear();
    const same = new Set(
      [...replayed].filter(([{ row }, object]) => isAsGiven(object, row, objects.find)).map(([item]) => item),
    );
    const roots = objects.apply(items, replayed);
    const walk = await insideOperation(operation, () => this.#validate(operation, roots, standIns)).catch(
      (error: unknown) => {
        throw byItem(error, items);
      },
    );
    await this.#checkUnique(operation, walk, items, roots, objects);

    const outcomes = new Map<Item, Outcome>();
    for (const [at, item] of items.entries()) {
      const { create, dirty } = walk.visits.get(roots[at])!;
      const isSame = replayed.has(item) ? same.has(item) : !dirty;
      outcomes.set(item, isSame ? 'unchanged' : create && !replayed.has(item) ? 'created' : 'updated');
      if (!isSame) this.#remember(item.row);
    }
    for (const row of objects.made.values()) this.#remember(row);
    this.onPlanned?.(roots);
    return { outcomes, linked: Array.from(objects.made.values(), ({ model }) => model) };
  }

  /** Gives the batch an empty object for each child that an earlier one would have created. */
  #standIns(objects: BatchObjects, rows: readonly Row[]): Set<Stateful> {
    const standIns = new Map<Row, Stateful>();
    for (const row of sharedIn(rows)) {
      const earlier = this.#earlierOf(row);
      if (!earlier || objects.find(row.reference!)) continue;
      if (!standIns.has(earlier)) standIns.set(earlier, createObject(earlier.model));
      objects.name(row.reference!, standIns.get(earlier)!);
    }
    return new Set(standIns.values());
  }

  /** Validates as a push does, and gives the graph as the hooks have left it. */
  async #validate(
    { connection, options }: Operation,
    roots: readonly Stateful[],
    standIns: ReadonlySet<Stateful>,
  ): Promise<Walk> {
    const walkAgain = (): Walk => new Walk(roots, false, (object) => !standIns.has(object));
    const prepared = new Set<Stateful>();
    for (;;) {
      const walk = walkAgain();
      const waiting = walk.changed.filter(({ object }) => !prepared.has(object));
      for (const { object } of waiting) {
        prepared.add(object);
        await fire('beforeValidate', object, connection.listeners);
      }
      if (waiting.length > 0) continue;
      await validateVisits(walk, walk.changed, options.scenario);
      for (const { object } of walk.changed) await fire('afterValidate', object, connection.listeners);
      return walkAgain();
    }
  }

  /** Refuses what the constraints would. */
  async #checkUnique(
    operation: Operation,
    walk: Walk,
    items: readonly Item[],
    roots: readonly Stateful[],
    objects: BatchObjects,
  ): Promise<void> {
    const { claims, freed } = uniqueValuesIn(walk);
    const stored = await findIds(operation, [
      ...new Map(claims.map(({ reference }) => [reference.text, reference])).values(),
    ]);
    const itemOf = new Map(roots.map((root, at) => [root, items[at]]));
    const taken = new Set<string>();
    const problems: Problem[] = [];
    for (const { visit, reference } of claims) {
      const { key, text } = reference;
      const row = itemOf.get(visit.object)?.row ?? objects.made.get(visit.object);
      const isStored = stored.has(text) && !freed.has(text) && !this.#freed.has(text);
      const isEarlier = this.#earlier.has(text) && row && this.#earlier.get(text) !== this.#earlierOf(row);
      const isTaken = isStored || isEarlier || taken.has(text);
      taken.add(text);
      if (!isTaken) continue;
      const message = `${labelOf(key)} must be unique, and another ${stateOf(visit.object).model.label} has the same.`;
      problems.push({ path: pathIn(walk, visit, key.names[0]), label: labelOf(key), rule: 'unique', message });
    }
    if (problems.length > 0) throw byItem(new ValidationError(problems), items);
    for (const text of freed) this.#freed.add(text);
  }

  #remember(row: Row): void {
    const texts = referencesTo(row).map(({ text }) => text);
    if (!texts.some((text) => this.recurring.has(text))) return;
    const earlier = this.#earlierOf(row) ?? emptyRow(row.model);
    mergeRow(earlier, row);
    for (const text of texts) this.#earlier.set(text, earlier);
  }
}
