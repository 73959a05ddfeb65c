import { relationsBelow } from '../../../../cypher/ownership.js';
import { familyOf, isKindOf } from '../../../../decorators/hierarchy.js';
import type { ModelSchema, RelationSchema } from '../../../../decorators/schema.js';
import type { Step } from '../../../api/migration.js';
import { changedChild } from './child-steps.js';
import { becomesId, displacedIds, idSteps, storedId } from './id-steps.js';
import { addedGroups, droppedGroups } from './index-steps.js';
import { droppedLabels, movedLabels } from './label-steps.js';
import { changedProperties, droppedProperties } from './property-steps.js';
import { edgesOf, type StepsOf, type Versions } from './versions.js';

const isChild = ({ kind }: RelationSchema): boolean => kind === 'child';

/** Whether the other end has taken over the edges of a child that is gone. */
function isTurnedRound(versions: Versions, now: ModelSchema, gone: RelationSchema): boolean {
  return !!versions.kept.get(gone.target)?.relations.some((each) => {
    const opposite = each.edgeType === gone.edgeType && each.direction !== gone.direction;
    return isChild(each) && opposite && isKindOf(now, each.target);
  });
}

/** What ends with the old version. These steps use the old names, and free them for the renames. */
export const endingSteps: StepsOf = (versions, old, now, label) => {
  const matches = versions.fields(old, now);
  const steps: Step[] = [
    ...droppedProperties({ label }, old, matches).filter(({ property }) => !becomesId(versions, old, now, property)),
    ...[displacedIds, droppedLabels, droppedGroups].flatMap((stepsOf) => stepsOf(versions, old, now, label)),
  ];
  if (!old.persistent && now.persistent) steps.push({ kind: 'makeShared', label });
  for (const above of versions.before) {
    const left = above !== old && isKindOf(old, above) && !versions.staysBelow(old, above);
    if (left) steps.push({ kind: 'removeLabel', label, remove: above.label });
  }
  for (const child of old.relations.filter(isChild)) {
    const next = matches.get(child) as RelationSchema | undefined;
    const edge = edgesOf(label, child);
    if (!next && !isTurnedRound(versions, now, child)) steps.push({ kind: 'dropEdges', ...edge });
    if (next && child.edge) {
      steps.push(
        ...droppedProperties({ edge }, child.edge, next.edge ? versions.fields(child.edge, next.edge) : new Map()),
      );
    }
  }
  return steps;
};

function makeOwned(versions: Versions, now: ModelSchema, label: string): Step {
  const children = (models: readonly ModelSchema[]) =>
    [...new Set(models.flatMap(({ relations }) => relations))].filter(isChild);
  const parents = children(versions.after).flatMap((each) => {
    if (isKindOf(each.target, now)) return [edgesOf(each.model.label, each)];
    return isKindOf(now, each.target) ? [edgesOf(each.model.label, each, now.label)] : [];
  });
  const below = [now, ...relationsBelow([now]).map(({ target }) => target)];
  // What turns owned in this same migration is still shared while this step runs, or is marked already.
  const wasOwned = (model: ModelSchema) => [...versions.kept].some(([a, b]) => b === model && !a.persistent);
  return {
    kind: 'makeOwned',
    label,
    parents,
    children: children(below.flatMap((model) => familyOf(model))).map((each) => ({
      ...edgesOf(each.model.label, each),
      ...(each.owned && wasOwned(each.target) && { owned: true }),
      ...(each.exclusive && { exclusive: true }),
    })),
    ids: [...new Set(below.map(({ base }) => base))].map(storedId),
    orphans: 'fail',
  };
}

/** What changes in the new version. These steps use the new labels. */
export const changingSteps: StepsOf = (versions, old, now, label) => {
  const matches = versions.fields(old, now);
  const steps = [
    ...[idSteps, movedLabels, addedGroups].flatMap((stepsOf) => stepsOf(versions, old, now, label)),
    ...changedProperties({ label }, now, matches),
  ];
  for (const [from, to] of matches) {
    if (from.kind === 'child' && to.kind === 'child') steps.push(...changedChild(versions, from, to, label));
  }
  const stays = [...versions.kept].flatMap(([a, b]) => (versions.staysBelow(old, a) ? [b.label] : []));
  for (const add of now.labels.slice(0, -1).filter((each) => !stays.includes(each))) {
    steps.push({
      kind: 'addLabel',
      label,
      add,
      ...(add === now.base.label && !now.id.keyless && { id: now.id.storedName }),
    });
  }
  if (old.persistent && !now.persistent) steps.push(makeOwned(versions, now, label));
  return steps;
};
