import { rootModels } from '../../cypher/ownership.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import type { ObjectChange } from '../session/extensions.js';
import type { Id } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import type { WebhookAction, WebhookEvent } from './options.js';
import { ACTIONS, type Endpoint } from './settings.js';
import { isSilent, keysOf, shownWithin, snapshotOf } from './snapshot.js';

const PAST = { create: 'created', update: 'updated', remove: 'removed' } as const;
const MAX_BODY_BYTES = 2 ** 20;

/** What one write does to one aggregate. */
export interface AggregateChange {
  action: WebhookAction;
  readonly changes: ObjectChange[];
  /** The objects whose key it changes, with the keys that they had. */
  readonly renamed: Map<Stateful, Id>;
}

function allows({ webhooks }: ModelSchema, action: WebhookAction): boolean {
  return typeof webhooks === 'boolean' ? webhooks : webhooks.includes(action);
}

/** The endpoints that get this event of a shared model. */
export function receivers(endpoints: readonly Endpoint[], model: ModelSchema, action: WebhookAction): Endpoint[] {
  if (!allows(model, action)) return [];
  return endpoints.filter(
    ({ labels, events }) => events.includes(action) && (labels?.some((each) => model.labels.includes(each)) ?? true),
  );
}

/** Whether a write to an object of this model can raise an event. */
export function mayRaise(endpoints: readonly Endpoint[], model: ModelSchema, models: readonly ModelSchema[]): boolean {
  if (model.persistent) {
    return familyOf(model).some((each) => ACTIONS.some((action) => receivers(endpoints, each, action).length > 0));
  }
  const roots = model.webhooks === false ? [] : rootModels(model, models).flatMap(familyOf);
  return roots.some((root) => receivers(endpoints, root, 'update').length > 0);
}

/** An owner that is listed only because of what it owns does not count; what it owns speaks for itself. */
function counts({ object, action, fields }: ObjectChange): boolean {
  const { model } = stateOf(object);
  return (model.persistent || allows(model, action)) && (action !== 'update' || !fields.every(isSilent));
}

/**
 * Groups changes that are not adopted yet by aggregate: by the base model of its root, then by its id. `idOf` gives
 * the id that an object will have.
 */
export function byAggregate(
  changes: readonly ObjectChange[],
  idOf = (object: Stateful): Id | null => stateOf(object).id,
): Map<ModelSchema, Map<Id, AggregateChange>> {
  const found = new Map<ModelSchema, Map<Id, AggregateChange>>();
  for (const change of changes.filter(counts)) {
    const aggregate =
      change.aggregate ?? (change.root && { kind: stateOf(change.root).model.base, id: idOf(change.root)! });
    const base = aggregate?.kind as ModelSchema;
    // An owned object that has no owner, or whose owner has no class, is part of no aggregate that can be named.
    if (!aggregate || !base.persistent) continue;
    const id = base.key && change.root ? idOf(change.root)! : aggregate.id;
    const byId = found.get(base) ?? found.set(base, new Map()).get(base)!;
    const entry = byId.get(id) ?? byId.set(id, { action: 'update', changes: [], renamed: new Map() }).get(id)!;
    const { model, id: before } = stateOf(change.object);
    if (model.persistent) entry.action = change.action;
    if (model.key && change.action === 'update' && idOf(change.object) !== before)
      entry.renamed.set(change.object, before!);
    entry.changes.push(change);
  }
  return found;
}

function describeChanges(root: ModelSchema, { changes, renamed }: AggregateChange): WebhookEvent['data']['changes'] {
  return changes.flatMap(({ object, action, fields }) => {
    const { model, id, heldBy } = stateOf(object);
    if (!shownWithin(root).has(model) || (heldBy && !keysOf(stateOf(heldBy.owner).model).has(heldBy.relation)))
      return [];
    const names = fields.flatMap((each) => keysOf(model).get(each) ?? []);
    return { model: model.label, id: id!, renamedFrom: renamed.get(object), action, fields: names };
  });
}

/** The key that a write takes from the root of an aggregate, if it renames that. */
export function formerKey({ renamed }: AggregateChange): Id | undefined {
  return [...renamed].find(([object]) => stateOf(object).model.persistent)?.[1];
}

function briefEvent(root: Stateful, action: WebhookAction, more: Partial<WebhookEvent['data']>): WebhookEvent {
  const { model, id, aggregate } = stateOf(root);
  const version = aggregate!.version + (action === 'remove' ? 1 : 0);
  return {
    type: `${model.label}.${PAST[action]}`,
    timestamp: new Date().toISOString(),
    data: { model: model.label, id: id!, version, ...more },
  };
}

/** The JSON text of the event that ends those of a key. `root` has its new one. */
export function renameBodyOf(root: Stateful, former: Id): string {
  return JSON.stringify(briefEvent(root, 'update', { id: former, renamedTo: stateOf(root).id! }));
}

/** The JSON text of an event. `root` is the aggregate as it was read from the graph. */
export function bodyOf(root: Stateful, change: AggregateChange): string {
  const brief = briefEvent(root, change.action, { renamedFrom: formerKey(change) });
  const details = {
    object: snapshotOf(root),
    ...(change.action === 'update' && { changes: describeChanges(stateOf(root).model, change) }),
  };
  const whole = JSON.stringify({ ...brief, data: { ...brief.data, ...details } });
  return Buffer.byteLength(whole) <= MAX_BODY_BYTES ? whole : JSON.stringify(brief);
}
