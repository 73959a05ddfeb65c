import { familyOf, memoised } from '../../decorators/hierarchy.js';
import type { FieldSchema, ModelSchema, PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { type Selection, type Step, selectionsFrom } from './selection.js';

/**
 * How a row holds its relations. A `flat` row leaves them to tables of edges. A `nested` one lists their members, with
 * the `inline` rows of owned objects inside it. A `lone` one is the only root, and has its single children inside too.
 */
export type Form = 'flat' | 'nested' | 'inline' | 'lone';

/**
 * Where things are in the list that stands for one object: its properties, its id, its version, then the rest.
 * A place of -1 means that the row has no such column.
 */
export interface Shape {
  readonly selection: Selection;
  readonly form: Form;
  /** Those of the model, then those of its subclasses. */
  readonly properties: readonly PropertySchema[];
  /** The lazy ones among them that are left out. Their columns are null. */
  readonly unloaded: readonly PropertySchema[];
  readonly idAt: number;
  readonly versionAt: number;
  readonly labelsAt: number;
  /** `[labels, id, version]` of the aggregate's root, for an owned object that is not reached through its owner. */
  readonly rootAt: number;
  /** Whether the actor may read each of `guarded`. */
  readonly readableAt: number;
  readonly guarded: readonly FieldSchema[];
  readonly links: readonly LinkShape[];
  readonly counts: readonly { readonly relation: RelationSchema; readonly at: number }[];
  readonly width: number;
}

/**
 * A relation's column: a list of members. A member is the row of an object that can be nowhere else in the result, or
 * the id of one that has a row of its own; then come its edge's position and properties. A member that is only an
 * id is not a list.
 */
export interface LinkShape {
  readonly step: Step;
  /** -1 where the members are in a table of edges. */
  readonly at: number;
  readonly inline: Shape | null;
  readonly hasPosition: boolean;
  readonly edge: ModelSchema | null;
  /** `[count, highest position]` of all stored members, where some may be left out. */
  readonly totalsAt: number;
}

/** A way from a row, through the owned objects inside it, to objects that have rows of their own. */
export interface Exit {
  readonly path: readonly Step[];
  readonly to: Selection;
}

/** Owned models that hold each other would otherwise nest without bound. */
const MAX_INLINE = 6;

/** Whether a read rule can keep a member of a `@Child` from some actor. */
function mayHide({ access, target }: RelationSchema): boolean {
  const isRuled = ({ access }: ModelSchema): boolean => access !== null && access !== 'public' && access.read !== true;
  return access?.read !== undefined || familyOf(target).some(isRuled);
}

/** `lone`: the row is the only one of its shape in the result. It has the selections to which only one step leads. */
function build(
  selection: Selection,
  form: Form,
  restricted: boolean,
  anchored: boolean,
  around: readonly ModelSchema[],
  lone: ReadonlySet<Selection> | null,
): Shape {
  const { model } = selection;
  const family = familyOf(model);
  const properties = [...new Set(family.flatMap((member) => member.properties))];
  const unloaded = properties.filter((each) => each.lazy && !selection.lazy?.includes(each));
  const fields = [
    ...properties.filter((each) => !unloaded.includes(each)),
    ...selection.steps.map(({ relation }) => relation),
  ];
  const guarded = restricted ? fields.filter(({ access }) => access?.read !== undefined) : [];
  let width = properties.length;
  const column = (present: boolean): number => (present ? width++ : -1);
  const idAt = column(true);
  const versionAt = column(model.persistent);
  const labelsAt = column(family.length > 1);
  const rootAt = column(anchored && !model.persistent);
  const readableAt = column(guarded.length > 0);
  const path = [...around, model.base];
  const links = selection.steps.map((step): LinkShape => {
    const { relation, to, filter } = step;
    const child = relation.kind === 'child';
    const single = relation.list ? null : lone;
    const once = form !== 'flat' && (relation.owned || (child && single?.has(to)));
    const inline = once && path.length <= MAX_INLINE && (selection.listed || !path.includes(to.model.base));
    return {
      step,
      at: column(form !== 'flat'),
      totalsAt: column(child && (filter ? !filter.memberIds : restricted && mayHide(relation))),
      inline: inline ? build(to, 'inline', restricted, false, path, single?.has(to) ? single : null) : null,
      hasPosition: (relation.inverse ?? relation).ordered,
      edge: relation.edge,
    };
  });
  const counts = selection.counts.map((relation) => ({ relation, at: column(true) }));
  return {
    selection,
    form,
    properties,
    unloaded,
    idAt,
    versionAt,
    labelsAt,
    rootAt,
    readableAt,
    guarded,
    links,
    counts,
    width,
  };
}

const known = memoised((_selection: Selection) => new Map<string, Shape>());

/** `restricted`: access rules apply. `anchored`: an owned object's row must name its aggregate. */
export function shapeOf(selection: Selection, form: Form, restricted = false, anchored = false): Shape {
  const [shapes, variant] = [known(selection), `${form} ${restricted} ${anchored}`];
  if (!shapes.has(variant)) {
    shapes.set(variant, build(selection, form, restricted, anchored, [], form === 'lone' ? metOnce(selection) : null));
  }
  return shapes.get(variant)!;
}

/** What a lone root reaches by single children, and in no other way, cannot come twice. */
function metOnce(root: Selection): Set<Selection> {
  const [once, again] = [new Set<Selection>(), new Set([root])];
  for (const { steps } of selectionsFrom(root) ?? []) for (const { to } of steps) (once.has(to) ? again : once).add(to);
  for (const each of again) once.delete(each);
  return once;
}

export function exitsOf({ links }: Shape): Exit[] {
  return links.flatMap(({ step, inline }) =>
    inline ? exitsOf(inline).map(({ path, to }) => ({ path: [step, ...path], to })) : [{ path: [step], to: step.to }],
  );
}
