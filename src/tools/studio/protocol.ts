// What the studio's server and its web app say to each other. Types only, so that both can import it.
import type { DefinitionProblem, Definitions } from '../generator/definitions/shape.js';

export type Id = string | number;

/** A property as a form holds it: text, a list of texts, or nothing. */
export type FieldText = string | string[] | null;

/** A field of a loaded class. */
export interface FieldInfo {
  readonly name: string;
  readonly label: string;
  readonly kind: 'property' | 'child' | 'parent';
  /** A property's type, or the name of the model that a relation holds. */
  readonly type: string;
  readonly list: boolean;
  readonly required: boolean;
  readonly hidden: boolean;
  readonly readonly: boolean;
  readonly unique: boolean;
  readonly indexed: boolean;
  readonly inherited: boolean;
  readonly owned: boolean;
  /** A parent that owns the object. */
  readonly owner: boolean;
  readonly key: boolean;
  readonly lazy: boolean;
  /** It holds the node's extra labels. */
  readonly labels: boolean;
  /** The class holds another type than the stored one, which is what the studio shows. */
  readonly converted: boolean;
  readonly ordered: boolean;
  readonly exclusive: boolean;
  readonly undirected: boolean;
  /** What it holds cannot be deleted. */
  readonly restricts: boolean;
  readonly edgeType: string | null;
  readonly enum: readonly (string | number)[] | null;
  /** The name of the model of the edge's own properties. */
  readonly edge: string | null;
  /** What a new object has if the field is left alone, in words. */
  readonly byDefault: string | null;
  /** What an empty box shows. */
  readonly example: string | null;
  /** The path that orders a grid by this field. */
  readonly sortPath: string | null;
}

/** A loaded class. */
export interface ModelInfo {
  readonly name: string;
  readonly kind: 'entity' | 'edge' | 'form' | 'file';
  readonly persistent: boolean;
  readonly handWritten: boolean;
  readonly extends: string | null;
  /** The model and its subclasses. */
  readonly family: readonly string[];
  /** Holon makes the id, or the application gives it, or it is the field that is the key, or there is none. */
  readonly id: 'generated' | 'given' | 'key' | 'none';
  readonly fields: readonly FieldInfo[];
}

/** The project as it is on disk and in the database now. */
export interface ProjectInfo {
  readonly name: string;
  readonly schemaFile: string;
  /** Changes whenever the schema file does. */
  readonly revision: string;
  readonly propertyTypes: readonly string[];
  /** `null` if the schema file cannot be read. */
  readonly definitions: Definitions | null;
  readonly models: readonly ModelInfo[];
  /** Why the schema file, the classes or the migrations could not be loaded. */
  readonly fault: string | null;
  /** The generated files do not match the schema file. */
  readonly drifted: boolean;
  readonly database: { readonly address: string | null; readonly fault: string | null; readonly due: number };
}

/** Edited definitions, and the revision of the file from which they started. */
export interface Proposal {
  readonly definitions: Definitions;
  readonly revision: string;
  /** The steps, by description, that are to go on where they would refuse, and lose data. */
  readonly forced: readonly string[];
  /** The time zone for conversions of times that state none. */
  readonly zone?: string;
}

/** A stored value that does not convert. */
export interface Unfit {
  readonly element: string;
  readonly property: string;
  /** The id of its object, or nothing. */
  readonly id: string;
  readonly value: string;
}

export interface StepPreview {
  readonly description: string;
  readonly loss: string | null;
  readonly count: number | null;
  readonly refusal: string | null;
  /** What the step loses if it is forced, or `null` if it cannot be. */
  readonly forcedLoss: string | null;
  /** Some of the values for which it is refused, each of which can be mended. */
  readonly examples: readonly Unfit[];
  /** It is refused for want of a time zone, or has been given the proposal's. */
  readonly takesZone: boolean;
  /** It rewrites stored data only because a name has changed. */
  readonly renames: boolean;
  /** The file of a step that was due already. */
  readonly migration: string | null;
}

export interface FilePreview {
  readonly path: string;
  readonly action: 'create' | 'update' | 'delete';
  readonly before: string;
  readonly after: string;
}

/** All that applying a proposal would do. */
export interface Preview {
  readonly files: readonly FilePreview[];
  readonly steps: readonly StepPreview[];
  readonly indexes: readonly string[];
  readonly notices: readonly string[];
  readonly databaseFault: string | null;
}

/** What was done. `fault` is what stopped the work after the files were written. */
export interface Applied {
  readonly files: number;
  readonly migrations: number;
  readonly notices: readonly string[];
  readonly fault: string | null;
}

/** Names one stored object. */
export interface Address {
  readonly model: string;
  readonly id: Id;
}

export interface Reference extends Address {
  readonly title: string;
}

/** One relation of one stored object. */
export interface Holder extends Address {
  readonly field: string;
}

/** Which objects of a model, in which order. */
export interface Listing {
  readonly model: string;
  /** A filter, or words to look for. */
  readonly where: string;
  /** Only the members of this relation. */
  readonly holder?: Holder;
  readonly sort: { readonly path: string; readonly descending: boolean } | null;
}

export type Cell = { readonly text: string } | { readonly count: number } | { readonly lazy: true } | Reference | null;

export interface GridPage {
  /** Under a holder, the cells include the properties of its edges, as `$edge.stars`. */
  readonly rows: readonly (Reference & { readonly cells: Readonly<Record<string, Cell>> })[];
  readonly total: number;
  readonly holder: Reference | null;
  /** The fields that were searched, if the query is plain words. */
  readonly searched: readonly string[] | null;
  readonly cypher: string;
  readonly parameters: string;
}

/** An object in a form. A field that is absent is left as it is. */
export interface Sheet {
  readonly model: string;
  /** `null` on a new object, and on an owned child whose id does not last. */
  readonly id: Id | null;
  readonly values: Readonly<Record<string, FieldText>>;
  readonly members: Readonly<Record<string, readonly Member[]>>;
  /** The hidden properties that hold a value. The values themselves never leave the server. */
  readonly filled?: readonly string[];
}

/** One member of a relation: an owned object in full, or a link to a shared one or to a parent. */
export interface Member {
  /** Its index in the stored field, or `null` if it was added. */
  readonly from: number | null;
  readonly owned?: Sheet;
  readonly shared?: Reference;
  readonly edge?: Sheet;
}

/** A stored object, with what shows whether it is still the same when it is saved. */
export interface Opened extends Reference {
  readonly sheet: Sheet;
  readonly version: number | null;
  readonly digest: string;
  /** Parents come and go without the object changing, so each such field is compared only if it is edited. */
  readonly parentDigests: Readonly<Record<string, string>>;
}

/** A node of the stored graph. One that belongs to no model has no `address`. */
export interface GraphNode {
  readonly key: string;
  readonly label: string;
  readonly title: string;
  readonly owned: boolean;
  readonly address: Address | null;
}

/** An edge of the stored graph: from parent to child, where a model declares it. */
export interface GraphEdge {
  readonly key: string;
  readonly from: string;
  readonly to: string;
  readonly label: string;
  readonly owned: boolean;
  readonly undirected: boolean;
  readonly properties: readonly (readonly [name: string, text: string])[];
}

/** Some of the stored graph. Those of a path are in its order, and there are none if there is no path. */
export interface Subgraph {
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
}

export interface Neighbourhood extends Subgraph {
  readonly centre: string;
  /** How many edges of a node were left out, by its key. */
  readonly more: Readonly<Record<string, number>>;
}

/** The nodes of one model that a delete concerns. */
export interface Group {
  readonly label: string;
  readonly owned: boolean;
  readonly count: number;
  readonly examples: readonly string[];
}

export interface Removal {
  readonly version: number | null;
  /** Tells a node that has no key from a later one with its id. */
  readonly digest: string;
  readonly goes: readonly Group[];
  readonly stays: readonly Group[];
  /** What holds the object through a field that forbids its removal. */
  readonly forbids: readonly (Group & { readonly field: string })[];
}

/** How the cells of a CSV file are read, and its rows matched to stored objects. */
export interface CsvChoices {
  /** The path for a header, or `null` to ignore its column. */
  readonly columns?: Readonly<Record<string, string | null>>;
  readonly nulls?: readonly string[];
  readonly decimal?: ',' | '.';
  readonly dates?: 'day-first' | 'month-first';
  readonly zone?: string;
  /** The fields of a key. The default is the id. */
  readonly on?: readonly string[];
  readonly skipRefused?: boolean;
}

/** The start of a CSV file, and what its columns can be. */
export interface CsvLayout {
  readonly columns: readonly {
    readonly header: string;
    readonly path: string | null;
    readonly cells: readonly string[];
  }[];
  readonly paths: readonly string[];
  /** The fields of each key by which rows can be matched. */
  readonly keys: readonly (readonly string[])[];
}

/** What an import does to the objects of one model. */
export interface ModelChanges {
  readonly model: string;
  readonly created: number;
  readonly changed: number;
  readonly deleted: number;
  /** In how many stored objects each field changes, and how in the first of them. */
  readonly fields: readonly { readonly name: string; readonly count: number; readonly example: string }[];
}

export interface Imported {
  readonly created: number;
  readonly changed: number;
  readonly unchanged: number;
  readonly unknownKeys: readonly string[];
  /** Only a check tells these. */
  readonly models?: readonly ModelChanges[];
  /** The models with `id: false` whose stored objects would be changed or linked. Neo4j reuses their ids. */
  readonly keyless?: readonly string[];
  /** The rows of a CSV file that cannot be stored, if there are any, and the first of them. */
  readonly refused?: { readonly count: number; readonly rows: readonly { line: number; message: string }[] };
}

/** The body of every reply that is not a success. */
export interface Failure {
  readonly code: string;
  readonly message: string;
  readonly problems?: readonly { readonly path: string; readonly message: string }[];
  readonly column?: number;
}

/** Each call's request and reply. A call is `POST /api/<name>` with a JSON body. */
export interface Calls {
  project: [object, ProjectInfo];
  check: [{ definitions: Definitions }, readonly DefinitionProblem[]];
  preview: [Proposal, Preview];
  /** `consent` lists, by description, the steps that may lose data. */
  apply: [Proposal & { consent: readonly string[]; filesOnly: boolean }, Applied];
  /** Corrects a value for which a step is refused. `null` empties it. */
  mend: [Proposal & Pick<Unfit, 'element' | 'property'> & { text: string | null }, object];
  /** Gives up the newest migration, and puts the files back. */
  abandon: [{ migration: string }, Applied];
  progress: [object, { text: string }];
  page: [Listing & { page: number; pageSize: number }, GridPage];
  search: [{ model: string; text: string }, readonly Reference[]];
  open: [Address, Opened];
  save: [{ sheet: Sheet; opened: Pick<Opened, 'id' | 'version' | 'digest' | 'parentDigests'> | null }, Reference];
  graph: [Address & { edgesOfAType?: number }, Neighbourhood];
  /** With `edgeType`, only such edges are followed. */
  path: [{ from: Address; to: Address; edgeType: string | null }, Subgraph];
  removal: [Address, Removal];
  remove: [Address & { version: number | null; digest?: string }, object];
  export: [Listing & { format: 'json' | 'xml' | 'csv' }, { text: string }];
}
