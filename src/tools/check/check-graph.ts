import { decodeNumber, decodeUntyped } from '../../../cypher/decode.js';
import { readValues, withValue } from '../../../cypher/migrations/properties.js';
import { type PropertyHolder, targetOf } from '../../../cypher/migrations/targets.js';
import {
  type Condition,
  findFaults,
  findRepeatedIds,
  hasSeveral,
  hasTooManyOwners,
  hasWrongType,
  isOrphan,
  lacksId,
} from '../../../cypher/survey/faults.js';
import type { ModelSchema, PropertySchema } from '../../../decorators/schema.js';
import { TYPES } from '../../../decorators/types/list.js';
import type { Connection } from '../../session/connection.js';
import { batchesOf } from '../migrations/batches.js';

/** One kind of fault in one model or field. */
export interface Finding {
  readonly kind:
    | 'orphan'
    | 'twice-owned'
    | 'owned-shared'
    | 'wrong-type'
    | 'no-id'
    | 'repeated-id'
    | 'several-children';
  /** `Model`, `Model.field`, or `Model.field.$edge.property`. */
  readonly where: string;
  readonly problem: string;
  readonly count: number;
  /** The ids of up to five objects concerned. */
  readonly ids: readonly unknown[];
}

type Test = Pick<Finding, 'kind' | 'where' | 'problem'> & { readonly condition: Condition };

function typeTest(where: string, field: Pick<PropertySchema, 'type' | 'list' | 'storedName'>): Test {
  const problem = `a value that is not of type ${field.list ? `[${field.type}]` : field.type}`;
  return { kind: 'wrong-type', where, problem, condition: hasWrongType(field, field.storedName) };
}

/** What holds for a whole hierarchy is tested on its eldest model. */
function objectTests(model: ModelSchema, models: readonly ModelSchema[]): Test[] {
  if (model.superclass) return [];
  const where = model.name;
  const tooMany = hasTooManyOwners(model, models);
  const ownership: Test[] = model.persistent
    ? [{ kind: 'owned-shared', where, problem: 'shared, but marked as owned', condition: tooMany }]
    : [
        { kind: 'orphan', where, problem: 'orphaned: owned, but with no owner', condition: isOrphan(model, models) },
        { kind: 'twice-owned', where, problem: 'owned more than once', condition: tooMany },
      ];
  return [
    ...ownership,
    { kind: 'no-id', where, problem: 'no id', condition: lacksId(model) },
    typeTest(`${where}.id`, model.id),
  ];
}

function isBrokenJson(value: unknown): boolean {
  try {
    if (typeof value === 'string') JSON.parse(value);
    return false;
  } catch {
    return true;
  }
}

async function* findings(
  connection: Connection,
  model: ModelSchema,
  holder: PropertyHolder,
  [prefix, properties]: [string, readonly PropertySchema[]],
  others: readonly Test[] = [],
): AsyncGenerator<Finding> {
  const id = model.id.storedName;
  const tests = [...others, ...properties.map((each) => typeTest(`${prefix}.${each.name}`, each))];
  const faults = findFaults(
    targetOf(holder),
    id,
    tests.map(({ condition }) => condition),
  );
  for (const [at, count, ids] of tests.length > 0 ? await connection.repeatable('READ', faults) : []) {
    const { kind, where, problem } = tests[decodeNumber(at) as number];
    yield { kind, where, problem, count: decodeNumber(count) as number, ids: decodeUntyped(ids) as unknown[] };
  }
  // Cypher cannot parse JSON.
  for (const { name, storedName } of properties.filter(({ type }) => TYPES[type].written === 'json')) {
    const target = withValue(holder, storedName);
    const found = { count: 0, ids: [] as unknown[] };
    for await (const batch of batchesOf(connection, target, 1000)) {
      for (const [, value, object] of await connection.repeatable('READ', readValues(target, batch, storedName, id))) {
        if ([value].flat().some(isBrokenJson) && found.count++ < 5) found.ids.push(decodeUntyped(object));
      }
    }
    if (found.count > 0)
      yield { kind: 'wrong-type', where: `${prefix}.${name}`, problem: 'text that is not JSON', ...found };
  }
}

async function* checkModel(connection: Connection, model: ModelSchema): AsyncGenerator<Finding> {
  const { name, label } = model;
  const children = model.relations.filter((each) => each.kind === 'child' && each.model === model);
  const singles = children
    .filter(({ list }) => !list)
    .map((each): Test => {
      const problem = 'a single child with more than one edge';
      return { kind: 'several-children', where: `${name}.${each.name}`, problem, condition: hasSeveral(each) };
    });
  const own = model.properties.filter((each) => each.model === model);
  yield* findings(connection, model, { label }, [name, own], [...objectTests(model, connection.models), ...singles]);
  for (const [count, ids] of model.superclass ? [] : await connection.repeatable('READ', findRepeatedIds(model))) {
    const found = { count: decodeNumber(count) as number, ids: decodeUntyped(ids) as unknown[] };
    yield { kind: 'repeated-id', where: name, problem: 'an id that another has too', ...found };
  }
  for (const child of children) {
    const edge = {
      parent: label,
      type: child.edgeType,
      child: child.target.label,
      direction: child.direction as 'out' | 'in',
    };
    if (child.edge)
      yield* findings(connection, model, { edge }, [`${name}.${child.name}.$edge`, child.edge.properties]);
  }
}

/** Compares the stored graph with the connection's models. It only reads. */
export async function checkGraph(
  connection: Connection,
  onProgress?: (done: number, total: number) => void,
): Promise<Finding[]> {
  const models = connection.models.filter(({ kind }) => kind === 'entity');
  const all: Finding[] = [];
  for (const [at, model] of models.entries()) {
    onProgress?.(at, models.length);
    for await (const finding of checkModel(connection, model)) all.push(finding);
  }
  return all;
}
