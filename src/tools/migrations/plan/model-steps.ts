import { relationsBelow } from '../../../../cypher/ownership.js';
import { familyOf, isKindOf } from '../../../../decorators/hierarchy.js';
import type { ModelSchema, RelationSchema } from '../../../../decorators/schema.js';
import type { Step, StoredId } from '../../../api/migration.js';
import { changedProperties, droppedProperties } from './property-steps.js';
import { edgesOf, type Versions } from './versions.js';

/** The steps for one model, given the label to write them under. */
export type StepsOf = (versions: Versions, old: ModelSchema, now: ModelSchema, label: string) => Step[];

const isChild = ({ kind }: RelationSchema): boolean => kind === 'child';

function storedId({ base, id }: ModelSchema): StoredId {
  const type = id.generator === null ? 'natural' : id.generator === 'uuid' ? 'uuid' : 'integer';
  return {
    label: base.label,
    ...(id.storedName !== 'id' && { property: id.storedName }),
    ...(type !== 'integer' && { type }),
  };
}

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
  // A field that becomes the key keeps its values.
  const steps = droppedProperties({ label }, old, matches).filter(
    (step) => step.property !== now.id.storedName || now.id.generator !== null,
  ) as Step[];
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

function idSteps(old: ModelSchema, now: ModelSchema, label: string): Step[] {
  const [from, to] = [old.id, now.id];
  const property = to.storedName;
  const { type } = storedId(now);
  const steps: Step[] = [];
  const stores = (model: ModelSchema, name: string) => model.properties.some(({ storedName }) => storedName === name);
  if (stores(old, property) && !stores(now, property) && type === 'natural') return steps;
  if (stores(now, from.storedName) && type !== 'natural') return [{ kind: 'assignIds', label, property, type }];
  if (from.storedName !== property) steps.push({ kind: 'renameProperty', label, from: from.storedName, to: property });
  if (from.type === to.type) return steps;
  if (type === 'natural') return [...steps, { kind: 'changeType', label, property, from: from.type, to: to.type }];
  return [...steps, { kind: 'assignIds', label, property, type, replace: true }];
}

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
    })),
    ids: [...new Set(below.map(({ base }) => base))].map(storedId),
    orphans: 'fail',
  };
}

/** What changes in the new version. These steps use the new labels. */
export const changingSteps: StepsOf = (versions, old, now, label) => {
  const matches = versions.fields(old, now);
  const steps = [...idSteps(old, now, label), ...changedProperties({ label }, now, matches)];
  for (const [from, to] of matches) {
    if (from.kind !== 'child' || to.kind !== 'child') continue;
    const held = (versions.kept.get(from.target) ?? to.target).label;
    const edge = edgesOf(label, to, held);
    if (from.edgeType !== to.edgeType || from.direction !== to.direction) {
      const turned = from.direction !== to.direction && { toDirection: to.direction as 'out' | 'in' };
      steps.push({ kind: 'renameEdge', ...edgesOf(label, from, held), to: to.edgeType, ...turned });
    }
    if (from.list !== to.list)
      steps.push(to.list ? { kind: 'makeList', ...edge } : { kind: 'makeSingle', ...edge, extra: 'fail' });
    if (to.edge)
      steps.push(...changedProperties({ edge }, to.edge, from.edge ? versions.fields(from.edge, to.edge) : new Map()));
  }
  const stays = [...versions.kept].flatMap(([a, b]) => (versions.staysBelow(old, a) ? [b.label] : []));
  for (const add of now.labels.slice(0, -1).filter((each) => !stays.includes(each))) {
    steps.push({ kind: 'addLabel', label, add, ...(add === now.base.label && { id: now.id.storedName }) });
  }
  if (old.persistent && !now.persistent) steps.push(makeOwned(versions, now, label));
  return steps;
};
