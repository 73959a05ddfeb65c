import { isDeepStrictEqual } from 'node:util';
import type { GroupIndex, ModelSchema } from '../../../../decorators/schema.js';
import type { Step } from '../../../api/migration.js';
import type { StepsOf, Versions } from './versions.js';

const ownGroups = (model: ModelSchema): GroupIndex[] => model.groupIndexes.filter((each) => each.model === model);
const storedNames = ({ properties }: GroupIndex): string[] => properties.map(({ storedName }) => storedName);

/** Renames take an index along, so it is the same one as long as it has the same fields. */
function continues(versions: Versions, from: GroupIndex, to: GroupIndex): boolean {
  const matches = versions.fields(from.model, to.model);
  const sameFields = from.properties.every((property, at) => matches.get(property) === to.properties[at]);
  return sameFields && from.properties.length === to.properties.length && isDeepStrictEqual(from.index, to.index);
}

/** Drops the composite and full-text indexes that are gone or changed. `connect` makes the new ones. */
export const droppedGroups: StepsOf = (versions, old, now, label) =>
  ownGroups(old)
    .filter((from) => !ownGroups(now).some((to) => continues(versions, from, to)))
    .map((from) => ({ kind: 'dropIndex', label, properties: storedNames(from), type: from.index.kind }) as Step);

/** Makes the new composite constraints, which stored data may break. */
export const addedGroups: StepsOf = (versions, old, now, label) =>
  ownGroups(now)
    .filter((to) => to.index.kind === 'unique' && !ownGroups(old).some((from) => continues(versions, from, to)))
    .map((to) => ({ kind: 'addUnique', label, properties: storedNames(to) }));
