import { z } from 'zod';
import { didYouMean, nameProblem } from '../../../decorators/names.js';
import type { PropertyType } from '../../../decorators/options.js';
import type { ValueType } from '../../../decorators/schema.js';
import { SCALAR_TYPES, TYPES } from '../../../decorators/types/list.js';
import { valueProblem } from '../../../decorators/values.js';
import type { Step, StepKind } from '../../api/migration.js';
import { isZone, ZONE_WANTED } from './convert-time.js';

const name = z.string().refine((text) => !nameProblem(text), { error: ({ input }) => nameProblem(input)! });
const names = z.array(name).optional();
const someNames = z.array(name).min(1);
const direction = z.enum(['out', 'in']).optional();
const extra = z.enum(['fail', 'drop']).optional();
const flag = z.boolean().optional();
const scalar = z.enum(SCALAR_TYPES);
const type = z.union(
  [scalar, z.tuple([z.enum(SCALAR_TYPES.filter((each) => TYPES[each].listable))])],
  `must be one of ${SCALAR_TYPES.join(', ')}, or a list`,
);
const directed = { parent: name, type: name, child: name, direction, except: names };
const edges = { ...directed, direction: z.enum(['out', 'in', 'both']).optional() };
const labelled = { label: name, except: names, property: name, labels: someNames.optional(), models: names };
const holder = { label: name.optional(), except: names, edge: z.strictObject(edges).optional() };
const id = { label: name, property: name.optional() };

const OPTIONS: Record<StepKind, z.ZodRawShape> = {
  renameModel: { from: name, to: name },
  renameProperty: { ...holder, from: name, to: name },
  renameEdge: { ...edges, to: name, toDirection: direction },
  changeType: {
    ...holder,
    property: name,
    from: type,
    to: type,
    convert: z.custom((value) => typeof value === 'function', 'must be a function').optional(),
    zone: z.string().refine(isZone, ZONE_WANTED).optional(),
    unconvertible: z.enum(['fail', 'clear']).optional(),
  },
  fillProperty: { ...holder, property: name, type, value: z.unknown() },
  makeOwned: {
    label: name,
    parents: z.array(z.strictObject(directed).omit({ except: true })),
    children: z.array(z.strictObject({ ...directed, owned: flag, exclusive: flag }).omit({ except: true })).optional(),
    ids: z.array(z.strictObject({ ...id, type: z.enum(['integer', 'uuid', 'natural', 'none']).optional() })).optional(),
    orphans: z.enum(['fail', 'keep', 'delete']).optional(),
  },
  makeShared: { label: name },
  makeList: directed,
  makeSingle: { ...edges, extra, id: name.optional() },
  makeUnique: { ...edges, extra },
  makeExclusive: { ...directed, extra, id: name.optional() },
  mirrorEdges: directed,
  dropOrder: edges,
  makeKey: { label: name, property: name },
  addUnique: { label: name, properties: someNames },
  dropIndex: { label: name, properties: someNames, type: z.enum(['unique', 'range', 'fulltext']) },
  propertyToLabels: labelled,
  labelsToProperty: labelled,
  dropLabels: { label: name, except: names, labels: someNames },
  addLabel: { label: name, add: name, id: name.optional(), taken: z.enum(['fail', 'renumber']).optional() },
  removeLabel: { label: name, remove: name },
  assignIds: { ...id, type: z.enum(['integer', 'uuid']).optional(), replace: flag },
  dropUnique: { label: name, property: name },
  dropProperty: { ...holder, property: name },
  dropEdges: edges,
  dropModel: { label: name },
  cypher: {
    text: z.string().min(1),
    parameters: z.record(z.string(), z.unknown()).optional(),
    losesData: flag,
    repeatable: flag,
  },
};

/** `['string']` as the value checks take it. */
export function valueTypeOf(given: PropertyType): ValueType {
  return typeof given === 'string' ? { type: given, list: false } : { type: given[0], list: true };
}

function changesNothing(step: Step): boolean {
  if (step.kind === 'renameModel' || step.kind === 'renameProperty') return step.from === step.to;
  if (step.kind === 'addLabel') return step.label === step.add;
  if (step.kind === 'removeLabel') return step.label === step.remove;
  if (step.kind === 'dropLabels' || step.kind === 'labelsToProperty') return !!step.labels?.includes(step.label);
  if (step.kind !== 'renameEdge') return false;
  return step.type === step.to && (step.toDirection ?? step.direction ?? 'out') === (step.direction ?? 'out');
}

/** Why a value is not a step, or `null` if it is one. Migration files run without a type check. */
export function stepProblem(value: unknown): string | null {
  const { kind, ...options } = (value ?? {}) as Step;
  if (typeof kind !== 'string') return 'It is not the result of a helper.';
  if (!Object.hasOwn(OPTIONS, kind)) return `There is no helper "${kind}".${didYouMean(kind, Object.keys(OPTIONS))}`;
  const issues = z.strictObject(OPTIONS[kind]).safeParse(options).error?.issues ?? [];
  const unknown = issues.find((each) => each.code === 'unrecognized_keys' && each.path.length === 0);
  if (unknown?.code === 'unrecognized_keys') {
    return `"${unknown.keys[0]}" is not an option of ${kind}.${didYouMean(unknown.keys[0], Object.keys(OPTIONS[kind]))}`;
  }
  if (issues.length > 0) return `${kind}, option ${issues[0].path.join('.')}: ${issues[0].message}.`;
  const { label, edge, except } = options as { label?: string; edge?: object; except?: unknown };
  if ('edge' in OPTIONS[kind] && (!label === !edge || (edge && ('label' in options || except)))) {
    return `${kind} needs either "label" or "edge".`;
  }
  const step = value as Step;
  if (changesNothing(step)) return `${kind} is given the same name twice.`;
  if (step.kind === 'renameEdge' && step.direction === 'both' && step.toDirection) {
    return 'renameEdge cannot give undirected edges a direction. Use mirrorEdges.';
  }
  if (step.kind === 'labelsToProperty' && !step.labels && !step.models?.includes(step.label)) {
    return `labelsToProperty needs "labels", or else "models" with the label of every model, ${step.label} too.`;
  }
  if (step.kind !== 'fillProperty') return null;
  const problem = step.value === null ? 'must not be null' : valueProblem(valueTypeOf(step.type), step.value);
  return problem && `The value of fillProperty ${problem}.`;
}
