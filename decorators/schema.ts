import type {
  AccessRules,
  Behaviour,
  Class,
  Converter,
  FieldAccess,
  ModelOptions,
  ScalarType,
  Scope,
} from './options.js';

/** Which base class a model extends. */
export type ModelKind = 'entity' | 'form' | 'file' | 'edge';

/** The key of the static member by which a base class states its kind. */
export const modelKind: unique symbol = Symbol('holon.kind');

/** The key of the static method that a model's constructor calls once its field initialisers have run. */
export const finishConstruction: unique symbol = Symbol('holon.finish');

/** What a value must be. */
export interface ValueType {
  readonly type: ScalarType;
  readonly list: boolean;
  /** With one, `type` and `list` describe what it reads and writes, and the field holds the application's own type. */
  readonly convert?: Converter | null;
  /** Set where the values are the node's extra labels. With no list, any label is allowed that is no model's. */
  readonly labels?: { readonly allowed: readonly string[] | null } | null;
}

export type IndexSchema =
  | { readonly kind: 'range' | 'text' | 'point' }
  | { readonly kind: 'fulltext'; readonly analyzer?: string }
  | { readonly kind: 'vector'; readonly dimensions: number; readonly similarity: 'cosine' | 'euclidean' };

export interface IdSchema extends ValueType {
  readonly type: 'integer' | 'string';
  /** Empty where the model is keyless. */
  readonly storedName: string;
  /** `null` for a natural key, and where the model is keyless. */
  readonly generator: 'counter' | 'uuid' | null;
  /** `id: false`: nothing is stored, and the id is the node's element id. */
  readonly keyless: boolean;
}

/** An index or a unique constraint that `@Model` declares over some properties. */
export interface GroupIndex {
  /** The model that declares it, whose label it is on. */
  readonly model: ModelSchema;
  readonly properties: readonly PropertySchema[];
  readonly index: IndexSchema | { readonly kind: 'unique' };
  /** For a full-text index, the name that a search gives. */
  readonly name: string | null;
}

interface FieldBase {
  /** The field's name on the class. */
  readonly name: string;
  /** The name for people. */
  readonly label: string;
  /** The first model in the hierarchy that has this field. Its subclasses share this same object. */
  readonly model: ModelSchema;
  /** The place in `properties` or `relations`, which is the same in every subclass. */
  readonly position: number;
  readonly required: boolean;
  readonly hidden: boolean;
  readonly readonly: boolean;
  readonly access: FieldAccess | null;
}

export interface PropertySchema extends FieldBase, ValueType {
  readonly kind: 'property';
  /** Empty for `@Labels`, which is no stored property. */
  readonly storedName: string;
  readonly convert: Converter | null;
  readonly labels: NonNullable<ValueType['labels']> | null;
  /** It is the id under a name of its own, and is constrained as the id. */
  readonly key: boolean;
  readonly lazy: boolean;
  readonly unique: boolean;
  readonly indexes: readonly IndexSchema[];
  readonly makeDefault: (() => unknown) | null;
  readonly enum: readonly (string | number)[] | null;
}

/** A `@Child`, or a `@Parent`, which is the same edge seen from its other end. */
export interface RelationSchema extends FieldBase {
  readonly kind: 'child' | 'parent';
  readonly target: ModelSchema;
  readonly list: boolean;
  readonly edgeType: string;
  /** Which way the edge points, seen from the model that has this field. */
  readonly direction: 'out' | 'in' | 'both';
  /** It is a list whose edges have a `_position`. A `@Parent` has no order of its own. */
  readonly ordered: boolean;
  /** It shows each member once, however many edges lead there. So does every `@Parent` and undirected relation. */
  readonly unique: boolean;
  /** Nothing else may hold its members through this field. So it is for an undirected single child. */
  readonly exclusive: boolean;
  readonly onRemove: 'unlink' | 'restrict';
  /** The field owns what it holds: it is a `@Child` of a non-persistent model. */
  readonly owned: boolean;
  readonly nullable: boolean;
  readonly lazy: boolean;
  /** The model of the edge's own properties. */
  readonly edge: ModelSchema | null;
  /** For a `@Parent`, the `@Child` that it mirrors. */
  readonly inverse: RelationSchema | null;
}

export type FieldSchema = PropertySchema | RelationSchema;

/** What identifies a stored node: enough to match it without knowing its class. */
export interface NodeKind {
  readonly label: string;
  readonly id: IdSchema;
}

/** A checked, frozen model. */
export interface ModelSchema extends NodeKind {
  readonly kind: ModelKind;
  /** The class name, for messages. */
  readonly name: string;
  readonly class: Class;
  /** The labels of the ancestors, the eldest first, then its own. */
  readonly labels: readonly string[];
  readonly superclass: ModelSchema | null;
  /** The eldest model of the hierarchy. Ids are counted, constrained and matched under its label. */
  readonly base: ModelSchema;
  readonly persistent: boolean;
  /** Ids survive a push: true for shared models, natural keys and `keepId`. */
  readonly keepId: boolean;
  /** The property that has `key: true`. */
  readonly key: PropertySchema | null;
  readonly lazyProperties: readonly PropertySchema[];
  /** Those of its ancestors come first. */
  readonly groupIndexes: readonly GroupIndex[];
  /** Inherited fields come first. */
  readonly properties: readonly PropertySchema[];
  readonly relations: readonly RelationSchema[];
  readonly fields: ReadonlyMap<string, FieldSchema>;
  /** The names of the properties by which the studio names an object. With none, it chooses. */
  readonly caption: readonly string[];
  readonly scopes: ReadonlyMap<string, Scope>;
  readonly defaultScope: Scope | null;
  readonly access: AccessRules | 'public' | null;
  readonly webhooks: NonNullable<ModelOptions['webhooks']>;
  readonly behaviours: readonly Behaviour[];
  readonly scenarios: ReadonlyMap<string, readonly string[]>;
  readonly file: string | URL | null;
}
