import type { ExtraLabels } from '../../../../cypher/migrations/extra-labels.js';
import type { PropertySchema } from '../../../../decorators/schema.js';
import type { Step } from '../../../api/migration.js';
import { typeOf } from './property-steps.js';
import type { StepsOf, Versions } from './versions.js';

function labelsOf({ after }: Versions, { labels }: PropertySchema): ExtraLabels {
  return labels?.allowed ? { labels: labels.allowed } : { models: after.map(({ label }) => label).sort() };
}

/** Deletes the listed labels that no field holds any more. A field that took any label names none to delete. */
export const droppedLabels: StepsOf = (versions, old, now, label) => {
  const matches = versions.fields(old, now);
  const isHeld = (name: string): boolean =>
    versions.after.some((model) => model.label === name) ||
    now.properties.some(({ labels }) => labels && (labels.allowed?.includes(name) ?? true));
  return old.properties.flatMap((from): Step[] => {
    const to = matches.get(from) as PropertySchema | undefined;
    const labels = to && !to.labels ? [] : (from.labels?.allowed?.filter((name) => !isHeld(name)) ?? []);
    return labels.length > 0 ? [{ kind: 'dropLabels', label, labels }] : [];
  });
};

/** Moves values between a property and labels, for the fields that change from one to the other. */
export const movedLabels: StepsOf = (versions, old, now, label) =>
  [...versions.fields(old, now)].flatMap(([from, to]): Step[] => {
    if (from.kind !== 'property' || to.kind !== 'property' || !from.labels === !to.labels) return [];
    const property = from.storedName || to.storedName;
    const converts = from.labels ? to.type !== 'string' || !to.list : from.type !== 'string';
    return [
      from.labels
        ? { kind: 'labelsToProperty', label, property, ...labelsOf(versions, from) }
        : { kind: 'propertyToLabels', label, property, ...labelsOf(versions, to) },
      ...(converts ? [{ kind: 'changeType', label, property, from: typeOf(from), to: typeOf(to) } as const] : []),
    ];
  });
