import type { WantedIndex } from '../../../cypher/indexes.js';
import { byOtherLabel, labelsDeletedWith } from '../../../cypher/migrations/labels.js';
import { withValue } from '../../../cypher/migrations/properties.js';
import { type ChildEdges, type PropertyHolder, targetOf } from '../../../cypher/migrations/targets.js';
import type { Step, StepKind } from '../../api/migration.js';
import { isHolons } from './indexes.js';
import type { StepRun } from './step-run.js';
import { type Choice, indexesOf, indexesOn } from './steps/carry-indexes.js';

/** A stored name that nothing has. It stands for one that an earlier step frees. */
const NOTHING = '_HolonNothing';

/** Thrown where what a name will hold depends on a step that has not run. */
const UNKNOWN = Symbol('unknown');

/** What a property will hold: the values that are under `stored` now, as far as the checks of `validFor` can tell. */
interface PropertyFate {
  readonly holder: PropertyHolder;
  readonly name: string;
  readonly stored: string | null;
  readonly validFor?: readonly StepKind[];
}

function unknown(): never {
  throw UNKNOWN;
}

async function ifKnown<T>(work: () => Promise<T>): Promise<T | null> {
  try {
    return await work();
  } catch (error) {
    if (error === UNKNOWN) return null;
    throw error;
  }
}

const edgesIn = ({ parent, type, child, direction, except }: ChildEdges): ChildEdges => ({
  parent,
  type,
  child,
  direction,
  except,
});

const holderIn = (step: PropertyHolder): PropertyHolder =>
  'label' in step ? { label: step.label, except: step.except } : { edge: step.edge };

function labelsIn(step: Step): string[] {
  if (step.kind === 'cypher') return [];
  if (step.kind === 'renameModel') return [step.from, step.to];
  if (step.kind === 'addLabel') return [step.label, step.add];
  if ('label' in step) return [step.label];
  const { parent, child } = 'edge' in step ? step.edge : step;
  return [parent, child];
}

const sameExceptions = (a: { except?: readonly string[] }, b: typeof a): boolean =>
  (a.except ?? []).every((label) => b.except?.includes(label));

/**
 * Follows steps that have not run, so that a later one can be checked against the graph as it is now. It errs towards
 * not knowing: a check that it allows never refuses what the step itself would accept.
 */
export class Foresight {
  /** What each label that a step has changed is called now, or `null` if its nodes are not known. */
  readonly #labels = new Map<string, string | null>();
  /** Labels of now, some of whose nodes will be deleted. */
  readonly #unsettled = new Set<string>();
  /** The latest first. Labels in these two are those of now. */
  readonly #properties: PropertyFate[] = [];
  readonly #edges: { readonly edges: ChildEdges; readonly stored: ChildEdges | null }[] = [];
  readonly #goneIndexes: Choice[] = [];
  #shares = false;
  #blind = false;

  constructor(private readonly run: StepRun) {}

  /** Whether an index of now will still be in the way of a step, or serve it. */
  keeps(index: WantedIndex): boolean {
    return !this.#goneIndexes.some((isGone) => isGone(index));
  }

  /** The step with the names that its data has now, or `null` if that is not known. */
  async translate(step: Step): Promise<Step | null> {
    const stored = this.#blind ? null : await ifKnown(() => this.#translate(step));
    // The checks of makeOwned go over all that the objects own.
    if (step.kind === 'makeOwned' && (this.#shares || this.#unsettled.size > 0)) return null;
    return stored && labelsIn(stored).some((label) => this.#unsettled.has(label)) ? null : stored;
  }

  /** Takes a step as done. */
  async follow(step: Step): Promise<void> {
    if (this.#blind) return;
    const stored = await ifKnown(() => this.#translate(step));
    // What a step does to data that is not known itself could reach any other.
    this.#blind = (await ifKnown(() => this.#note(step, stored))) === null;
  }

  #label = (name: string): string => {
    return (this.#labels.has(name) ? this.#labels.get(name) : name) ?? unknown();
  };

  /** The edges with the labels of now, and their type as it will be. */
  #ends<T extends ChildEdges>(edges: T): T {
    const { parent, child, except } = edges;
    return { ...edges, parent: this.#label(parent), child: this.#label(child), except: except?.map(this.#label) };
  }

  #storedEdges<T extends ChildEdges>(given: T): T {
    const edges = this.#ends(given);
    const fate = this.#edges.find((each) => each.edges.type === edges.type);
    if (!fate) return edges;
    const [then, direction] = [fate.edges, edges.direction ?? 'out'];
    const covered = then.parent === edges.parent && then.child === edges.child && sameExceptions(then, edges);
    const alike = direction === (then.direction ?? 'out') || (direction === 'both' && edges.parent === edges.child);
    const stored = (covered && alike && fate.stored) || unknown();
    return { ...edges, type: stored.type, direction: direction === 'both' ? direction : stored.direction };
  }

  #holder(holder: PropertyHolder): PropertyHolder {
    if ('edge' in holder) return { edge: this.#storedEdges(holder.edge) };
    return { label: this.#label(holder.label), except: holder.except?.map(this.#label) };
  }

  /** Whether an earlier step on `outer` reached all of `inner`, or none of it. */
  async #reaches(outer: PropertyHolder, inner: PropertyHolder): Promise<boolean> {
    if ('edge' in outer || 'edge' in inner) {
      if (!('edge' in outer && 'edge' in inner) || outer.edge.type !== inner.edge.type) return false;
      const ends = ({ parent, child, direction = 'out' }: ChildEdges): string =>
        JSON.stringify([parent, child, direction]);
      return (ends(outer.edge) === ends(inner.edge) && sameExceptions(outer.edge, inner.edge)) || unknown();
    }
    const some = async (has: boolean) => (await this.run.count(byOtherLabel(inner.label, outer.label, has))) > 0;
    if (outer.label !== inner.label && !(await some(true))) return false;
    return (sameExceptions(outer, inner) && (outer.label === inner.label || !(await some(false)))) || unknown();
  }

  async #fate(holder: PropertyHolder, name: string): Promise<Pick<PropertyFate, 'stored' | 'validFor'>> {
    for (const fate of this.#properties)
      if (fate.name === name && (await this.#reaches(fate.holder, holder))) return fate;
    return { stored: name };
  }

  async #property(holder: PropertyHolder, name: string, kind: StepKind): Promise<string> {
    const { stored, validFor } = await this.#fate(holder, name);
    return stored !== null && (validFor?.includes(kind) ?? true) ? stored : unknown();
  }

  async #translate(step: Step): Promise<Step> {
    if (step.kind === 'cypher') return unknown();
    if (step.kind === 'renameModel') return { ...step, from: this.#label(step.from), to: this.#label(step.to) };
    if (step.kind === 'renameEdge') {
      const to = this.#storedEdges({ ...step, type: step.to, direction: step.toDirection ?? step.direction });
      const toDirection = to.direction === 'both' ? undefined : (to.direction ?? 'out');
      return { ...this.#storedEdges(step), to: to.type, toDirection };
    }
    if ('parent' in step) return this.#storedEdges(step);
    const holder = this.#holder(step);
    const property = (name: string, of = holder) => this.#property(of, name, step.kind);
    const own = { ...step, ...holder } as typeof step;
    switch (own.kind) {
      case 'renameProperty':
        return { ...own, from: await property(own.from), to: await property(own.to) };
      case 'addUnique':
      case 'dropIndex':
        return { ...own, properties: await Promise.all(own.properties.map((name) => property(name))) };
      case 'assignIds':
        return { ...own, property: await property(own.property ?? 'id') };
      case 'removeLabel':
        return { ...own, remove: this.#label(own.remove) };
      case 'addLabel': {
        const add = this.#label(own.add);
        const id = own.id && (await property(own.id));
        return id === (own.id && (await property(own.id, { label: add }))) ? { ...own, add, id } : unknown();
      }
      case 'makeOwned': {
        const [parents, children] = [own.parents, own.children].map((all) =>
          all?.map((each) => this.#storedEdges(each)),
        );
        const ids = own.ids?.map(async (each) => {
          const label = this.#label(each.label);
          return { ...each, label, property: await property(each.property ?? 'id', { label }) };
        });
        return { ...own, parents: parents!, children, ids: ids && (await Promise.all(ids)) };
      }
      case 'labelsToProperty':
        // The labels of the models are not those of now.
        return own.labels || this.#labels.size === 0 ? { ...own, property: await property(own.property) } : unknown();
      default:
        return 'property' in own ? { ...own, property: await property(own.property) } : own;
    }
  }

  async #noteDeletion(holder: PropertyHolder): Promise<void> {
    for (const [label] of await this.run.read(labelsDeletedWith(targetOf(holder))))
      this.#unsettled.add(label as string);
  }

  async #noteEdges(step: Extract<Step, ChildEdges>, stored: Step | null): Promise<void> {
    const fate = (edges: ChildEdges, now: ChildEdges | null) =>
      this.#edges.unshift({ edges: this.#ends(edges), stored: now });
    const now = stored && edgesIn(stored as ChildEdges);
    if (step.kind === 'renameEdge') {
      const renamed = { ...edgesIn(step), type: step.to, direction: step.toDirection ?? step.direction };
      const taken = await ifKnown(() => this.run.count(targetOf({ edge: this.#storedEdges(renamed) })));
      fate(step, { ...edgesIn(step), type: NOTHING });
      fate(renamed, taken === 0 || step.type === step.to ? now : null);
    } else if (step.kind === 'dropEdges' || ('extra' in step && step.extra === 'drop')) {
      await this.#noteDeletion({ edge: now ?? unknown() });
      fate(step, step.kind === 'dropEdges' ? { ...edgesIn(step), type: NOTHING } : null);
    } else if (step.kind === 'mirrorEdges') fate(step, null);
  }

  async #noteProperties(step: Step & PropertyHolder): Promise<void> {
    const holder = this.#holder(holderIn(step));
    const fateOf = async (name: string) => (await ifKnown(() => this.#fate(holder, name))) ?? { stored: null };
    const note = (name: string, fate: Pick<PropertyFate, 'stored' | 'validFor'>): void =>
      void this.#properties.unshift({ ...fate, holder, name });
    /** The values change, and only the checks of these steps find in them what they would find now. */
    const narrow = async (name: string, ...kinds: StepKind[]): Promise<void> => {
      const { stored, validFor } = await fateOf(name);
      note(name, { stored, validFor: kinds.filter((kind) => validFor?.includes(kind) ?? true) });
    };
    switch (step.kind) {
      case 'renameProperty': {
        const [from, to] = [await fateOf(step.from), await fateOf(step.to)];
        const free = to.stored !== null && (await this.run.count(withValue(holder, to.stored))) === 0;
        const left = indexesOn(holder, from.stored ?? step.from);
        this.#goneIndexes.push((index) => !isHolons(index) && left(index));
        note(step.from, { stored: NOTHING });
        return note(step.to, free ? from : { stored: null });
      }
      case 'dropProperty':
      case 'propertyToLabels':
        this.#goneIndexes.push(indexesOn(holder, (await fateOf(step.property)).stored ?? step.property));
        return note(step.property, { stored: NOTHING });
      case 'changeType':
        return step.convert || step.unconvertible === 'clear' || step.zone
          ? narrow(step.property, 'makeOwned')
          : narrow(step.property, 'makeKey', 'addUnique', 'makeOwned');
      case 'assignIds':
        return step.replace ? narrow(step.property ?? 'id') : narrow(step.property ?? 'id', 'addUnique', 'makeOwned');
      case 'fillProperty':
        return narrow(step.property, 'addUnique', 'changeType');
      case 'labelsToProperty':
        return narrow(step.property);
    }
  }

  async #note(step: Step, stored: Step | null): Promise<void> {
    if ('parent' in step) return this.#noteEdges(step, stored);
    switch (step.kind) {
      case 'renameModel': {
        const { from, to } = (stored as typeof step | null) ?? unknown();
        const free = (await this.run.count(byOtherLabel(to, from, false))) === 0;
        this.#goneIndexes.push((index) => !isHolons(index) && index.label === from);
        this.#labels.set(step.from, NOTHING).set(step.to, free ? from : null);
        return;
      }
      case 'dropModel':
        await this.#noteDeletion({ label: this.#label(step.label) });
        this.#labels.set(step.label, NOTHING);
        return;
      case 'makeOwned':
        if (step.orphans === 'delete') await this.#noteDeletion({ label: this.#label(step.label) });
        this.#labels.set(step.label, null);
        return;
      case 'addLabel':
        this.#labels.set(step.add, null);
        if (step.id && step.taken === 'renumber') this.#labels.set(step.label, null);
        return;
      case 'removeLabel':
        this.#labels.set(step.remove, null);
        return;
      case 'dropUnique':
      case 'dropIndex': {
        const now = (stored as typeof step | null) ?? unknown();
        const [properties, kind] = now.kind === 'dropUnique' ? [[now.property], 'unique'] : [now.properties, now.type];
        this.#goneIndexes.push(indexesOf(now.label, properties, kind));
        return;
      }
      case 'cypher':
        return unknown();
      case 'makeShared':
        this.#shares = true;
        return;
      case 'makeKey':
      case 'addUnique':
      case 'dropLabels':
        return;
      default:
        return this.#noteProperties(step);
    }
  }
}
