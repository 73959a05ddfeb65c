import { decodeUntyped, decodeValue } from '../../../../cypher/decode.js';
import { isKindOf, modelForLabels } from '../../../../decorators/hierarchy.js';
import { nameProblem } from '../../../../decorators/names.js';
import type { ModelSchema, RelationSchema } from '../../../../decorators/schema.js';
import { plainValue } from '../../../documents/plain-value.js';
import type { GraphEdge, GraphNode, Id } from '../protocol.js';
import { storedText } from './field-text.js';
import type { Store } from './store.js';
import { lineOf, titleOf } from './titles.js';

type Properties = Record<string, unknown>;

/** A node as the studio's statements give it. */
export type NodeSummary = [key: string, labels: string[], properties: Properties];
/** An edge as the studio's statements give it. */
export type EdgeSummary = [key: string, type: string, start: string, properties: Properties];

/** A node, with its model if it has one. */
export interface End {
  readonly node: GraphNode;
  readonly model: ModelSchema | undefined;
}

/** A stored node as its model sees it. */
export function endOf({ connection }: Store, [key, labels, properties]: NodeSummary): End {
  const known = connection.models.find(({ label }) => labels.includes(label));
  const model = known && modelForLabels(known.base, labels);
  if (!model)
    return { model, node: { key, label: labels.join(':') || 'Node', title: 'No model', owned: false, address: null } };
  const id = model.id.keyless ? key : decodeValue(model.id, properties[model.id.storedName]);
  const title = titleOf(model, id, (field) => storedText(field, properties[field.storedName]));
  const address = ['string', 'number'].includes(typeof id) ? { model: model.name, id: id as Id } : null;
  return { model, node: { key, label: model.name, title, owned: !model.persistent, address } };
}

/** An edge's properties, under their fields' names. One that any model of this edge type hides is left out. */
function propertiesOf(
  store: Store,
  [, type, , stored]: EdgeSummary,
  model: ModelSchema | null,
): GraphEdge['properties'] {
  const hidden = store.connection.models
    .flatMap(({ relations }) =>
      relations.flatMap(({ edgeType, edge }) => (edgeType === type && edge?.properties) || []),
    )
    .flatMap((field) => (field.hidden ? [field.storedName] : []));
  const declared = model?.properties.map(({ storedName }) => storedName) ?? [];
  return [...new Set([...declared, ...Object.keys(stored).sort()])]
    .filter((name) => Object.hasOwn(stored, name) && nameProblem(name) === null && !hidden.includes(name))
    .map((name) => {
      const field = model?.properties[declared.indexOf(name)];
      if (field) return [field.name, lineOf(storedText(field, stored[name]))];
      const values = [plainValue(decodeUntyped(stored[name]))].flat();
      return [name, lineOf(values.map((each) => (typeof each === 'string' ? each : JSON.stringify(each))))];
    });
}

function fieldBetween(parent: End, type: string, direction: 'out' | 'in', child: End): RelationSchema | undefined {
  return parent.model?.relations.find(
    (each) =>
      each.kind === 'child' &&
      each.edgeType === type &&
      (each.direction === direction || each.direction === 'both') &&
      child.model &&
      isKindOf(child.model, each.target),
  );
}

/** A stored edge between two nodes as its model sees it: from the parent, under the field's name. */
export function edgeBetween(store: Store, one: End, summary: EdgeSummary, other: End): GraphEdge {
  const [key, type, startKey, { _owned, _owner }] = summary;
  const [start, end] = one.node.key === startKey ? [one, other] : [other, one];
  const forwards = fieldBetween(start, type, 'out', end);
  const field = forwards ?? fieldBetween(end, type, 'in', start);
  const [from, to] = (field ? forwards : !_owner) ? [start, end] : [end, start];
  return {
    key,
    from: from.node.key,
    to: to.node.key,
    label: field?.name ?? type,
    owned: field?.owned ?? (_owned === true || _owner === true),
    undirected: field?.direction === 'both',
    properties: propertiesOf(store, summary, field?.edge ?? null),
  };
}
