import type { ExtraLabels } from '../../cypher/migrations/extra-labels.js';
import type { ChildEdges, PropertyHolder } from '../../cypher/migrations/targets.js';
import type { PropertyType } from '../../decorators/options.js';

/** How the objects under one label are identified. */
export interface StoredId {
  /** The label of the eldest model of the hierarchy. */
  readonly label: string;
  /** The stored name of the id. The default is `id`. */
  readonly property?: string;
  /** The default is `'integer'`. A `'natural'` key is set by the application, so Holon cannot make one. */
  readonly type?: 'integer' | 'uuid' | 'natural' | 'none';
}

/** The nodes with a label. */
type Nodes = Extract<PropertyHolder, { label: string }>;

/** The options of each helper. Names are the stored ones, because a migration outlives the classes of its day. */
export interface StepOptions {
  /** Changes a label, and takes its id counter, constraints and indexes along. */
  renameModel: { readonly from: string; readonly to: string };
  /** Moves a property's values to another name, and takes its constraints and indexes along. */
  renameProperty: PropertyHolder & { readonly from: string; readonly to: string };
  /** Gives a field's edges another type or direction. Order, ownership and edge properties stay. */
  renameEdge: ChildEdges & { readonly to: string; readonly toDirection?: 'out' | 'in' };
  /** Converts a property's values. It changes nothing unless every value converts exactly. */
  changeType: PropertyHolder & {
    readonly property: string;
    readonly from: PropertyType;
    readonly to: PropertyType;
    /** Your own conversion. It is called more than once for a value, so it must have no side effects. */
    readonly convert?: (value: unknown) => unknown;
    /** The zone of times that have none, or are to have none: `'UTC'`, `'+01:00'` or `'Europe/Oslo'`. */
    readonly zone?: string;
    /** `'clear'` empties the values that do not convert, which loses data. */
    readonly unconvertible?: 'fail' | 'clear';
  };
  /** Gives a value to the objects that have none. */
  fillProperty: PropertyHolder & { readonly property: string; readonly type: PropertyType; readonly value: unknown };
  /** Turns a shared model into an owned one. An object with several parents is copied, with all that it owns. */
  makeOwned: {
    readonly label: string;
    /** The fields that hold it. */
    readonly parents: readonly ChildEdges[];
    /** The fields of the model and of all that it owns. Needed for `direction: 'in'` and for unmarked owned edges. */
    readonly children?: readonly (ChildEdges & { readonly owned?: boolean; readonly exclusive?: boolean })[];
    /** The ids of the model and of all that it owns. The default is a counted `id` for each. */
    readonly ids?: readonly StoredId[];
    /** What happens to objects with no parent. The default refuses to start; `'delete'` loses data. */
    readonly orphans?: 'fail' | 'keep' | 'delete';
  };
  /** Turns an owned model into a shared one. Equal objects are not merged. */
  makeShared: { readonly label: string };
  /** Turns a single child into a list. */
  makeList: ChildEdges;
  /** Turns a list into a single child. `extra: 'drop'` keeps the first member only, which loses data. */
  makeSingle: ChildEdges & {
    readonly extra?: 'fail' | 'drop';
    /** The stored name of the members' ids, by which those with no position are ordered. The default is `id`. */
    readonly id?: string;
  };
  /** Makes sure that no two edges relate the same objects. `extra: 'drop'` keeps the first only, which loses data. */
  makeUnique: ChildEdges & { readonly extra?: 'fail' | 'drop' };
  /** Makes sure that no child has two parents. `extra: 'drop'` keeps the first by id only, which loses data. */
  makeExclusive: ChildEdges & {
    readonly extra?: 'fail' | 'drop';
    /** The stored name of the parents' ids. The default is `id`. */
    readonly id?: string;
  };
  /** Gives undirected edges a direction. Each gets a copy that points back, so that both ends keep their members. */
  mirrorEdges: ChildEdges;
  /** Deletes the order of a list, whose members then load by id. */
  dropOrder: ChildEdges;
  /** Makes sure that every object has a value and that none repeats, and makes the unique constraint. */
  makeKey: { readonly label: string; readonly property: string };
  /** Makes sure that no two objects have the same values, and makes the unique constraint. */
  addUnique: { readonly label: string; readonly properties: readonly string[] };
  /** Drops Holon's constraint or index on exactly these properties. */
  dropIndex: {
    readonly label: string;
    readonly properties: readonly string[];
    readonly type: 'unique' | 'range' | 'fulltext';
  };
  /** Turns each text of a property into a label. */
  propertyToLabels: Nodes & ExtraLabels & { readonly property: string };
  /** Turns extra labels into a property that holds a list of text. */
  labelsToProperty: Nodes & ExtraLabels & { readonly property: string };
  /** Deletes extra labels. */
  dropLabels: Nodes & { readonly labels: readonly string[] };
  /** Gives a model the label of a new ancestor. */
  addLabel: {
    readonly label: string;
    readonly add: string;
    /** The stored name of the id, where `add` is the eldest of the hierarchy, in which ids must be distinct. */
    readonly id?: string;
    /** What happens to an integer id that is taken there. `'renumber'` gives a new one, which loses the old. */
    readonly taken?: 'fail' | 'renumber';
  };
  /** Takes the label of a former ancestor from a model. */
  removeLabel: { readonly label: string; readonly remove: string };
  /** Gives an id to each object that has none. `replace` gives all a new one, which loses the old. */
  assignIds: StoredId & { readonly type?: 'integer' | 'uuid'; readonly replace?: boolean };
  /** Drops Holon's unique constraint on a property. */
  dropUnique: { readonly label: string; readonly property: string };
  /** Deletes a property's values. */
  dropProperty: PropertyHolder & { readonly property: string };
  /** Deletes a field's edges, and the objects that they own. */
  dropEdges: ChildEdges;
  /** Deletes a model's objects with all that they own, and its constraints and indexes. */
  dropModel: { readonly label: string };
  /** Runs your own statement, once, in one transaction. */
  cypher: {
    readonly text: string;
    readonly parameters?: Readonly<Record<string, unknown>>;
    /** Asks for consent, as the helpers that delete do. */
    readonly losesData?: boolean;
    /** Runs it outside a transaction, as `IN TRANSACTIONS` and index statements need. A kill may then repeat it. */
    readonly repeatable?: boolean;
  };
}

export type StepKind = keyof StepOptions;

/** One step of a migration. */
export type Step<Kind extends StepKind = StepKind> = { [K in Kind]: { readonly kind: K } & StepOptions[K] }[Kind];

/** The helpers that a migration makes its steps with. */
export type MigrationHelpers = { readonly [K in keyof StepOptions]: (options: StepOptions[K]) => Step };

/** What a migration file exports by default. */
export interface Migration {
  readonly steps: readonly Step[];
}

/**
 * Declares a migration. The steps run in order, and `holon migrate up` checks them all before it runs the first.
 *
 * @example
 * export default defineMigration((m) => [m.renameProperty({ label: 'User', from: 'name', to: 'fullName' })]);
 */
export function defineMigration(steps: (helpers: MigrationHelpers) => readonly Step[]): Migration {
  const helpers = new Proxy({}, { get: (_, kind) => (options: object) => ({ ...options, kind }) });
  return { steps: steps(helpers as MigrationHelpers) };
}
