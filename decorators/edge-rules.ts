import { refuse } from './checks.js';
import type { ChildOptions } from './options.js';
import type { RelationSchema } from './schema.js';

/** The options of `@Child` that say which edges may be stored, and how. */
export const EDGE_OPTIONS = ['direction', 'ordered', 'unique', 'exclusive', 'onRemove'] as const;

type Ends = Pick<RelationSchema, 'model' | 'target' | 'list'>;

function checkUndirected(
  where: string,
  { ordered, unique, exclusive }: ChildOptions,
  { model, target, list }: Ends,
): void {
  const owned = [model, target].find(({ persistent }) => !persistent);
  if (owned) refuse(where, `direction: 'both' relates shared objects, and ${owned.name} is owned. Make it persistent.`);
  if (model.base !== target.base) {
    refuse(where, `direction: 'both' needs both ends in one hierarchy. Give ${target.name} a @Parent instead.`);
  }
  if (ordered) refuse(where, "direction: 'both' stores no order. Leave ordered out.");
  if (unique === false) refuse(where, "direction: 'both' holds each member once. Leave unique out.");
  if (exclusive !== undefined && exclusive === list) {
    refuse(where, "with direction: 'both', a single child is exclusive and a list is not. Leave exclusive out.");
  }
}

/** Checks those options against each other and against the relation's ends. */
export function edgeRules(
  where: string,
  options: ChildOptions,
  ends: Ends,
): Pick<RelationSchema, (typeof EDGE_OPTIONS)[number]> {
  const { direction = 'out', ordered, unique, exclusive, onRemove = 'unlink' } = options;
  const { model, target, list } = ends;
  const both = direction === 'both';
  if (!['out', 'in', 'both'].includes(direction)) refuse(where, "direction must be 'out', 'in' or 'both'.");
  if (onRemove !== 'unlink' && onRemove !== 'restrict') refuse(where, "onRemove must be 'unlink' or 'restrict'.");
  for (const [name, value] of Object.entries({ ordered, unique, exclusive })) {
    if (value !== undefined && typeof value !== 'boolean') refuse(where, `${name} must be true or false.`);
  }
  const forShared = unique ? 'unique' : exclusive ? 'exclusive' : onRemove === 'restrict' ? 'onRemove' : null;
  const forGraph = forShared ?? (ordered === false ? 'ordered' : both ? "direction: 'both'" : null);
  if (forGraph && model.kind !== 'entity') refuse(where, `${forGraph} is only for an Entity. Leave it out.`);
  if (both) checkUndirected(where, options, ends);
  if (!list && (ordered || unique))
    refuse(where, `only a list can be ${ordered ? 'ordered' : 'unique'}. Leave that out.`);
  if (forShared && !target.persistent) {
    refuse(
      where,
      `${forShared} is for shared children, and each ${target.name} is owned and in one place. Leave it out.`,
    );
  }
  return {
    direction,
    ordered: list && !both && ordered !== false,
    unique: both || unique === true,
    exclusive: both ? !list : exclusive === true,
    onRemove,
  };
}
