import { buildField } from './build-field.js';
import { checkedName, refuse } from './checks.js';
import { type FieldDeclaration, nearestModel } from './declarations.js';
import { EDGE_OPTIONS, edgeRules } from './edge-rules.js';
import { didYouMean, upperSnakeCase } from './names.js';
import type { Class } from './options.js';
import type { ModelSchema, RelationSchema } from './schema.js';
import { describeValue } from './values.js';

type Resolve = (type: Class) => ModelSchema;
type Declaration<Kind> = Extract<FieldDeclaration, { kind: Kind }>;

function resolveTarget(where: string, thunk: () => unknown, resolve: Resolve): { target: ModelSchema; list: boolean } {
  if (typeof thunk !== 'function' || nearestModel(thunk)) refuse(where, 'give the model as a function: () => Model.');
  let given: unknown;
  try {
    given = thunk();
  } catch (cause) {
    refuse(where, 'its model is not defined yet. Make objects only after all model files have loaded.', cause);
  }
  if (Array.isArray(given) && given.length !== 1) refuse(where, 'a list has one model, as in () => [Book].');
  const type: unknown = Array.isArray(given) ? given[0] : given;
  const declaration = nearestModel(type);
  if (!declaration) {
    const found = typeof type === 'function' ? `${type.name}, which has no @Model` : describeValue(type);
    refuse(where, `it must point at a model, but points at ${found}.`);
  }
  return { target: resolve(declaration.class), list: Array.isArray(given) };
}

/** Checks a `@Child` and builds its schema. */
export function buildChild(
  model: ModelSchema,
  declaration: Declaration<'child'>,
  position: number,
  resolve: Resolve,
): RelationSchema {
  const common = buildField(model, declaration, ['type', 'nullable', 'lazy', 'edge', ...EDGE_OPTIONS]);
  const { options, name } = declaration;
  const where = `${model.name}.${name}`;
  const { target, list } = resolveTarget(where, declaration.target, resolve);
  if (list && options.nullable) refuse(where, 'a list is never null, so it cannot be nullable.');
  if (model.kind === 'edge') refuse(where, 'an Edge holds properties only.');
  if (target.kind === 'edge') refuse(where, `${target.name} is an Edge. Give it as { edge: () => ${target.name} }.`);
  if (model.kind !== 'form' && target.kind !== model.kind) {
    refuse(where, `${target.name} is not kept in the same place as ${model.name}, so it cannot be its child.`);
  }
  const edge = options.edge ? resolveTarget(where, options.edge, resolve).target : null;
  if (edge && edge.kind !== 'edge') refuse(where, `${edge.name} must extend Edge to describe an edge.`);
  return {
    ...common,
    kind: 'child',
    position,
    target,
    list,
    edgeType: checkedName(where, 'edge type', options.type ?? upperSnakeCase(name)),
    ...edgeRules(where, options, { model, target, list }),
    owned: !target.persistent,
    nullable: options.nullable === true,
    lazy: options.lazy === true,
    edge,
    inverse: null,
  };
}

/** Builds a `@Parent` as far as it can be without the `@Child` that it mirrors; `mirrorChild` completes it. */
export function buildParent(
  model: ModelSchema,
  declaration: Declaration<'parent'>,
  position: number,
  resolve: Resolve,
): RelationSchema {
  const where = `${model.name}.${declaration.name}`;
  if (model.kind !== 'entity') refuse(where, 'only an Entity can have a @Parent.');
  return {
    ...buildField(model, declaration, []),
    ...resolveTarget(where, declaration.target, resolve),
    kind: 'parent',
    position,
    required: false,
    readonly: true,
    edgeType: '',
    direction: 'in',
    ordered: false,
    unique: true,
    exclusive: false,
    onRemove: 'unlink',
    owned: false,
    nullable: true,
    lazy: true,
    edge: null,
    inverse: null,
  };
}

/** Gives a `@Parent` the edge of the `@Child` that it names. */
export function mirrorChild(parent: RelationSchema, field: string): void {
  const { model, target } = parent;
  const where = `${model.name}.${parent.name}`;
  const inverse = target.fields.get(field);
  if (inverse?.kind !== 'child' || target.kind !== 'entity') {
    const children = target.relations.filter(({ kind }) => kind === 'child').map(({ name }) => name);
    refuse(where, `${target.name} has no stored @Child named "${field}".${didYouMean(String(field), children)}`);
  }
  if (!overlap(inverse.target, model)) {
    refuse(where, `${target.name}.${field} holds ${inverse.target.name}, not ${model.name}.`);
  }
  if (inverse.direction === 'both') refuse(where, `both ends see ${target.name}.${field} already. Use that field.`);
  const direction = inverse.direction === 'out' ? 'in' : 'out';
  Object.assign(parent, { inverse, direction, edgeType: inverse.edgeType, edge: inverse.edge });
}

/** Whether an object can be of both models. */
export function overlap(a: ModelSchema, b: ModelSchema): boolean {
  return a.base === b.base && (a.labels.includes(b.label) || b.labels.includes(a.label));
}

/** Two children on the same edges would each overwrite the other's members and order. */
export function checkEdgesAreDistinct(model: ModelSchema, child: RelationSchema): void {
  const where = `${model.name}.${child.name}`;
  const sameType = (other: RelationSchema): boolean =>
    other !== child && other.kind === 'child' && other.edgeType === child.edgeType;
  const undirected = (other: RelationSchema): boolean => other.direction === 'both' || child.direction === 'both';
  const clash = model.relations.find(
    (other) =>
      sameType(other) &&
      (other.direction === child.direction || undirected(other)) &&
      overlap(other.target, child.target),
  );
  if (clash) refuse(where, `it uses the same ${child.edgeType} edges as ${clash.name}. Give one another { type }.`);
  const mirror = child.target.relations.find(
    (other) =>
      sameType(other) && (other.direction !== child.direction || undirected(other)) && overlap(other.target, model),
  );
  if (mirror) {
    const fix = `Make one of them a @Parent, as in @Parent(() => [${child.target.name}], '${mirror.name}').`;
    refuse(where, `it uses the same ${child.edgeType} edges as ${child.target.name}.${mirror.name}. ${fix}`);
  }
}
