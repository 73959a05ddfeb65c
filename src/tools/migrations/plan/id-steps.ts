import type { ModelSchema } from '../../../../decorators/schema.js';
import type { Step, StoredId } from '../../../api/migration.js';
import type { StepsOf, Versions } from './versions.js';

/** A model's id, as steps name it. */
export function storedId({ base, id }: ModelSchema): StoredId {
  if (id.keyless) return { label: base.label, type: 'none' };
  const type = id.generator === null ? 'natural' : id.generator === 'uuid' ? 'uuid' : 'integer';
  return {
    label: base.label,
    ...(id.storedName !== 'id' && { property: id.storedName }),
    ...(type !== 'integer' && { type }),
  };
}

const plainProperty = ({ properties }: ModelSchema, name: string) =>
  properties.find(({ storedName, key, labels }) => storedName === name && !key && !labels);

/** Whether the new ids are the values of the old ones, rather than those of a field or none at all. */
function idsCarryOver(versions: Versions, old: ModelSchema, now: ModelSchema): boolean {
  const matches = versions.fields(old, now);
  if (old.id.keyless || now.id.keyless || plainProperty(now, old.id.storedName)) return false;
  if ((old.key && matches.has(old.key)) || (now.key && [...matches.values()].includes(now.key))) return false;
  return now.id.generator !== null || !plainProperty(old, now.id.storedName);
}

/** Whether the values of a field that is gone live on as the ids. */
export function becomesId(versions: Versions, old: ModelSchema, now: ModelSchema, property: string): boolean {
  if (property === old.id.storedName) return idsCarryOver(versions, old, now);
  return property === now.id.storedName && now.id.generator === null && !now.key;
}

/** Ids that are no longer used stay stored, unless a field needs their name. */
export const displacedIds: StepsOf = (versions, old, now, label) => {
  const property = old.id.storedName;
  const displaced = !old.key && now.key?.storedName === property && !idsCarryOver(versions, old, now);
  return displaced ? [{ kind: 'dropProperty', label, property }] : [];
};

function carriedIds({ id: from }: ModelSchema, now: ModelSchema, label: string): Step[] {
  const { id: to } = now;
  const property = to.storedName;
  const steps: Step[] = [];
  if (from.storedName !== property) steps.push({ kind: 'renameProperty', label, from: from.storedName, to: property });
  if (from.type === to.type) return steps;
  if (!to.generator) return [...steps, { kind: 'changeType', label, property, from: from.type, to: to.type }];
  return [...steps, { kind: 'assignIds', label, property, type: generated(now), replace: true }];
}

const generated = ({ id }: ModelSchema): 'integer' | 'uuid' => (id.generator === 'uuid' ? 'uuid' : 'integer');

/** The steps by which every object has the new kind of id. The values of a key field go by the steps for properties. */
export const idSteps: StepsOf = (versions, old, now, label) => {
  if (idsCarryOver(versions, old, now)) return carriedIds(old, now, label);
  const [from, to] = [old.id, now.id];
  const property = to.storedName;
  if (old.key && versions.fields(old, now).get(old.key) === now.key && from.type === to.type) return [];
  const freed = !from.keyless && !old.key && from.storedName !== property;
  const steps: Step[] =
    freed && !plainProperty(now, from.storedName)?.unique
      ? [{ kind: 'dropUnique', label, property: from.storedName }]
      : [];
  if (to.keyless) return steps;
  if (!to.generator) return [...steps, { kind: 'makeKey', label, property }];
  // Another program may have stored something under the name.
  const check: Step[] = from.keyless || old.key ? [{ kind: 'addUnique', label, properties: [property] }] : [];
  return [...steps, { kind: 'assignIds', label, property, type: generated(now) }, ...check];
};
