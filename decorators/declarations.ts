import { ModelError } from './errors.js';
import type { Renamed } from './minified.js';
import type {
  ChildOptions,
  Class,
  DeclaredPropertyOptions,
  FieldOptions,
  ModelOptions,
  PropertyType,
} from './options.js';
import { modelKind } from './schema.js';

/** What one decorator said about a field, before any check. */
export type FieldDeclaration =
  | {
      kind: 'property';
      name: string;
      type: PropertyType | undefined;
      reflected: unknown;
      options: DeclaredPropertyOptions;
    }
  | { kind: 'labels'; name: string; allowed: readonly string[] | undefined; options: FieldOptions }
  | { kind: 'child'; name: string; target: () => unknown; options: ChildOptions }
  | { kind: 'parent'; name: string; target: () => unknown; inverse: string; options: FieldOptions };

/** What `@Model` said about a class. */
export interface ModelDeclaration {
  readonly class: Class;
  readonly options: ModelOptions;
  /** Whether the label is a class name that a build tool may have changed. */
  readonly labelRenamed?: Renamed;
}

// Compilers give standard decorators a metadata object only where this symbol exists, and Node has none yet.
const symbols = Symbol as { metadata?: symbol };
symbols.metadata ??= Symbol.for('Symbol.metadata');
const metadataKey = symbols.metadata;

/** Keyed by the class (experimental decorators) or by its metadata object (standard decorators). */
const fields = new WeakMap<object, FieldDeclaration[]>();
const models = new WeakMap<object, ModelDeclaration>();
const subclasses = new WeakMap<object, ModelDeclaration[]>();
/** By class name and file, so that a class that is declared again replaces its earlier self. */
const fileModels = new Map<string, Class>();
/** By class name and label, in the same way. */
const restricting = new Map<string, Class>();
const labels = new Set<string>();
let declared = 0;

/** A decorator for a field, under `experimentalDecorators` and as a standard decorator. */
export interface FieldDecorator {
  (prototype: object, name: string): void;
  (value: undefined, context: ClassFieldDecoratorContext): void;
}

/** Without the flag, some compilers follow a withdrawn proposal, which hands a decorator one descriptor. */
export function checkDecoratorStyle(first: unknown): void {
  if (Object.prototype.toString.call(first) !== '[object Descriptor]') return;
  const fix = 'Set "experimentalDecorators": true under "compilerOptions" in tsconfig.json.';
  throw new ModelError(`This compiler's decorators are of an outdated kind, which Holon cannot use. ${fix}`);
}

/** Makes a decorator that records the declaration. `prototype` is absent under standard decorators. */
export function fieldDecorator(declare: (name: string, prototype?: object) => FieldDeclaration): FieldDecorator {
  return (prototype: object | undefined, key: string | ClassFieldDecoratorContext): void => {
    if (key === undefined) checkDecoratorStyle(prototype);
    const standard = typeof key === 'object';
    const name = standard ? key.name : key;
    const misplaced = standard ? key.kind !== 'field' || key.static || key.private : typeof prototype === 'function';
    if (misplaced || typeof name !== 'string') {
      throw new ModelError(`Cannot map ${String(name)}: only public instance fields take Holon's decorators.`);
    }
    const owner = standard ? key.metadata : prototype?.constructor;
    if (!owner) throw new ModelError(`Cannot map ${name}: standard decorators need TypeScript 5.2 or later.`);
    fields.set(owner, [...(fields.get(owner) ?? []), declare(name, standard ? undefined : prototype)]);
  };
}

const labelOf = ({ options, class: type }: ModelDeclaration): string => options.label ?? type.name;

/** Whether the later declaration is the earlier one made again, as a hot reload does. */
export function isDeclaredAgain(earlier: ModelDeclaration, later: ModelDeclaration): boolean {
  return (
    earlier.class.name === later.class.name && labelOf(earlier) === labelOf(later) && later.labelRenamed !== 'surely'
  );
}

/** Records a model, also as a subclass of the nearest model above it, where it replaces its earlier self. */
export function declareModel(declaration: ModelDeclaration): void {
  const above = nearestModel(Object.getPrototypeOf(declaration.class));
  if (above) {
    const siblings = declaredSubclasses(above.class);
    const at = siblings.findIndex((sibling) => isDeclaredAgain(sibling, declaration));
    subclasses.set(above.class, at < 0 ? [...siblings, declaration] : siblings.with(at, declaration));
  }
  models.set(declaration.class, declaration);
  const { file } = declaration.options;
  if (file !== undefined) fileModels.set(`${declaration.class.name} ${file}`, declaration.class);
  if (Reflect.get(declaration.class, modelKind) === 'entity') noteEntity(declaration, above);
  declared++;
}

function noteEntity(declaration: ModelDeclaration, above: ModelDeclaration | undefined): void {
  const { class: type } = declaration;
  const key = `${type.name} ${labelOf(declaration)}`;
  const restricts = (field: FieldDeclaration): boolean =>
    field.kind === 'child' && field.options?.onRemove === 'restrict';
  labels.add(labelOf(declaration));
  if (declaredFields(type, above?.class).flat().some(restricts)) restricting.set(key, type);
  else restricting.delete(key);
}

/** Runs `work`, whose models only stand in for real ones, and then forgets their labels and restrictions. */
export function withStandIns<T>(work: () => T): T {
  const [knownLabels, knownRestricting] = [[...labels], [...restricting]];
  try {
    return work();
  } finally {
    labels.clear();
    restricting.clear();
    for (const label of knownLabels) labels.add(label);
    for (const [key, type] of knownRestricting) restricting.set(key, type);
    declared++;
  }
}

/** The labels of all the entities that have been declared. */
export function declaredLabels(): ReadonlySet<string> {
  return labels;
}

/** The entities that declare a field with `onRemove: 'restrict'`. It must hold even where no call has used them. */
export function declaredRestricting(): Class[] {
  return [...restricting.values()];
}

/** The classes that name a file of their own. */
export function declaredFileModels(): Class[] {
  return [...fileModels.values()];
}

/** Changes whenever a model is declared, so that whatever was derived from a hierarchy can be made again. */
export function declarationCount(): number {
  return declared;
}

/** The declaration of this class or, failing that, of its nearest ancestor. */
export function nearestModel(from: unknown): ModelDeclaration | undefined {
  for (let type = from; typeof type === 'function'; type = Object.getPrototypeOf(type)) {
    const declaration = models.get(type);
    if (declaration) return declaration;
  }
  return undefined;
}

/** The models directly below this one. */
export function declaredSubclasses(type: Class): readonly ModelDeclaration[] {
  return subclasses.get(type) ?? [];
}

/** The fields declared from `type` up to, but without, `stop`: one list for each class, the eldest first. */
export function declaredFields(type: Class, stop: Class | undefined): FieldDeclaration[][] {
  const found = new Set<FieldDeclaration[]>();
  for (let at = type; typeof at === 'function' && at !== stop; at = Object.getPrototypeOf(at)) {
    const metadata = Object.hasOwn(at, metadataKey) ? (Reflect.get(at, metadataKey) as object) : undefined;
    const own = fields.get(at) ?? (metadata && fields.get(metadata));
    if (own) found.add(own);
  }
  return [...found].reverse();
}
