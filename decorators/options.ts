import type { ScalarType } from './types/list.js';

/** A class, as decorators and thunks see it. */
export type Class<T extends object = object> = abstract new (...args: never[]) => T;

export type { ScalarType };

/** The first argument of `@Property`: a type, or a list of one such as `['string']`. */
export type PropertyType = ScalarType | readonly [Exclude<ScalarType, 'bytes'>];

/** The value of a `'point'` field: cartesian (`x`, `y`) or WGS-84 (`longitude`, `latitude`). */
export type Point = { x: number; y: number; z?: number } | { longitude: number; latitude: number; height?: number };

/** An index on a property. `true` is a range index, or a point index on a `'point'` field. */
export type IndexOption =
  | true
  | 'range'
  | 'text'
  | 'point'
  | 'fulltext'
  | { readonly vector: number; readonly similarity?: 'cosine' | 'euclidean' };

/** The values of the property types that are not text. */
interface ScalarValues {
  number: number;
  integer: number;
  float: number;
  bigint: bigint;
  boolean: boolean;
  datetime: Date;
  point: Point;
  bytes: Uint8Array;
  json: unknown;
}

/** What a field of a property type holds, unless it has a converter. */
export type ValueOfType<T> = T extends readonly [infer Member]
  ? ValueOfType<Member>[]
  : T extends keyof ScalarValues
    ? ScalarValues[T]
    : string;

/** Maps the whole value of a property to the application's own type, and back. Neither function gets `null`. */
export interface Converter<Stored = unknown, Value = unknown> {
  read(stored: Stored): Value;
  write(value: Value): Stored;
}

/** The kinds of things that an actor may do with an object. */
export type Action = 'read' | 'create' | 'update' | 'remove';

/** A filter as a model declares it: either form of `where`. It is checked at `connect` or on first use. */
export type DeclaredFilter = string | object;

/** Decides for one actor: everything (`true`), nothing (`false`), or the objects that match a filter. */
export type AccessRule = boolean | { rule(actor: never): boolean | DeclaredFilter }['rule'];

/** A model's rules. An action without a rule is denied. */
export type AccessRules = { readonly [A in Action]?: AccessRule };

/** A field's rules. A field without one follows its object. */
export interface FieldAccess {
  readonly read?: AccessRule;
  readonly write?: AccessRule;
}

/** What a scope adds to a find. */
export interface ScopeOptions {
  readonly where?: DeclaredFilter;
  readonly params?: Readonly<Record<string, unknown>>;
  readonly orderBy?: object;
  readonly limit?: number;
}

/** A named scope: fixed options, or a function of the arguments given to `.scope(name, ...args)`. */
export type Scope = ScopeOptions | ((...args: never[]) => ScopeOptions);

/** The names of the hook methods, which are also the events of `db.on`. */
export type HookName =
  `${'before' | 'after'}${'Validate' | 'Create' | 'Update' | 'Remove' | 'Retrieve'}` | 'afterCommit';

/** Hook logic that many models share. Each function gets the object concerned. */
export type Behaviour<T extends object = never> = { readonly [H in HookName]?: (object: T) => unknown };

/** How a model's objects are identified. `false` is for nodes that have no key: Holon adds none. */
export type IdOption =
  | false
  | 'integer'
  | 'uuid'
  | {
      readonly type?: 'integer' | 'uuid' | 'string';
      /** The stored name of the id. The default is `id`. */
      readonly property?: string;
      /** `false` for a natural key, which the application sets before the first push. */
      readonly generate?: boolean;
    };

/** The options of `@Model`. */
export interface ModelOptions {
  /** `true` (the default): shared, and outlives its parents. `false`: owned, and deleted with its owner. */
  readonly persistent?: boolean;
  /** The node label. The default is the class name. */
  readonly label?: string;
  readonly id?: IdOption;
  /** On an owned model: keep ids when the aggregate is pushed. */
  readonly keepId?: boolean;
  /** Groups of properties whose values must be unique together, as in `[['row', 'number']]`. */
  readonly unique?: readonly (readonly string[])[];
  /** Groups of properties that are indexed together. */
  readonly index?: readonly (readonly string[])[];
  /** Full-text indexes over one or more text properties, by the name that a search gives. */
  readonly fulltext?: Readonly<Record<string, { readonly fields: readonly string[]; readonly analyzer?: string }>>;
  /** The property, or several, by which the studio names an object. */
  readonly caption?: string | readonly string[];
  readonly scopes?: Readonly<Record<string, Scope>>;
  readonly defaultScope?: Scope;
  /** Who may do what. `'public'` states that everyone may do everything, which opens the model to the REST API. */
  readonly access?: AccessRules | 'public';
  /** Which of this model's events go to webhook endpoints. The default is all. */
  readonly webhooks?: boolean | readonly Exclude<Action, 'read'>[];
  readonly behaviours?: readonly Behaviour[];
  /** For each scenario, the fields that a document may set. */
  readonly scenarios?: Readonly<Record<string, readonly string[]>>;
  /** On a `FileModel`: the JSON file that holds its objects. */
  readonly file?: string | URL;
}

/** The options that properties and children have in common. */
export interface FieldOptions {
  /** The name for people, used in validation messages and forms. */
  readonly label?: string;
  /** Refuse an empty value. */
  readonly required?: boolean;
  /** Leave the field out of documents, webhooks and REST replies. */
  readonly hidden?: boolean;
  /** Never set the field from a document. */
  readonly readonly?: boolean;
  readonly access?: FieldAccess;
}

/** The options of `@Property`. */
export interface PropertyOptions extends FieldOptions {
  /** The stored name. The default is the field name. */
  readonly name?: string;
  readonly unique?: boolean;
  /** Makes it the model's natural key. `id` reads the same value, and a push may change it. */
  readonly key?: boolean;
  /** Load it only through `include` or `load`. */
  readonly lazy?: boolean;
  readonly index?: false | IndexOption | readonly IndexOption[];
  /** The value of a new object, or a function that makes it. */
  readonly default?: unknown;
  /** The allowed values: a list, or a TypeScript enum. */
  readonly enum?: readonly (string | number)[] | Readonly<Record<string, string | number>>;
}

/** The options of `@Property` as the decorator records them. */
export interface DeclaredPropertyOptions extends PropertyOptions {
  readonly convert?: Converter;
}

/** The options of `@Child`. */
export interface ChildOptions extends FieldOptions {
  /** The edge type. The default is the field name in upper snake case. */
  readonly type?: string;
  /** `'in'` makes the edge point from the child to the parent. With `'both'`, one edge relates both ends alike. */
  readonly direction?: 'out' | 'in' | 'both';
  /** `false` stores no order for a list, whose members then load by id. */
  readonly ordered?: boolean;
  /** The list holds each member once. */
  readonly unique?: boolean;
  /** A shared child may have only one parent through this field. */
  readonly exclusive?: boolean;
  /** `'restrict'` refuses to remove a shared object while this field holds it. */
  readonly onRemove?: 'unlink' | 'restrict';
  /** An empty single child reads as `null`, and is not made on first use. */
  readonly nullable?: boolean;
  /** Load it only through `include` or `load`. */
  readonly lazy?: boolean;
  /** The `Edge` class whose properties are stored on each edge. */
  readonly edge?: () => Class;
}

/** Wraps a child's type, so that model files which import each other load in any order. */
export type Rel<T> = T;
