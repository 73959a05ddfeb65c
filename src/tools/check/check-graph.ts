import { decodeNumber, decodeUntyped } from '../../../cypher/decode.js';
import { readValues, withValue } from '../../../cypher/migrations/properties.js';
import { type PropertyHolder, targetOf } from '../../../cypher/migrations/targets.js';
import type { Statement } from '../../../cypher/statement.js';
import {
  type Condition,
  findFaults,
  findRepeatedIds,
  findRepeatedValues,
  hasSeveral,
  hasSeveralParents,
  hasTooManyOwners,
  hasWrongType,
  isOrphan,
  lacksId,
  repeatsMember,
} from '../../../cypher/survey/faults.js';
import type { ModelSchema, PropertySchema, RelationSchema } from '../../../decorators/schema.js';
import { TYPES } from '../../../decorators/types/list.js';
import type { Connection } from '../../session/connection.js';
import { batchesOf } from '../migrations/batches.js';
import { groupText } from '../migrations/describe.js';
import { edgesOf } from '../migrations/plan/versions.js';

/** One kind of fault in one model or field. */
export interface Finding {
  readonly kind:
    | 'orphan'
    | 'twice-owned'
    | 'owned-shared'
    | 'wrong-type'
    | 'no-id'
    | 'repeated-id'
    | 'repeated-values'
    | 'repeated-member'
    | 'several-parents'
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
  if (model.id.keyless) return ownership;
  return [
    ...ownership,
    { kind: 'no-id', where, problem: 'no id', condition: lacksId(model) },
    typeTest(`${where}.${model.key?.name ?? 'id'}`, model.id),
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
  const tests = [...others, ...properties.map((each) => typeTest(`${prefix}.${each.name}`, each))];
  const faults = findFaults(
    targetOf(holder),
    model,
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
      for (const [, value, object] of await connection.repeatable(
        'READ',
        readValues(target, batch, storedName, model),
      )) {
        if ([value].flat().some(isBrokenJson) && found.count++ < 5) found.ids.push(decodeUntyped(object));
      }
    }
    if (found.count > 0)
      yield { kind: 'wrong-type', where: `${prefix}.${name}`, problem: 'text that is not JSON', ...found };
  }
}

function childTests(where: string, child: RelationSchema): Test[] {
  if (!child.list) {
    const problem = 'a single child with more than one edge';
    return [{ kind: 'several-children', where, problem, condition: hasSeveral(child) }];
  }
  const problem = 'more than one edge to the same member';
  return child.unique ? [{ kind: 'repeated-member', where, problem, condition: repeatsMember(child) }] : [];
}

/** Rows of `[count, some ids]` as findings. */
async function* counted(connection: Connection, statement: Statement, fault: Omit<Test, 'condition'>) {
  for (const [count, ids] of await connection.repeatable('READ', statement)) {
    yield { ...fault, count: decodeNumber(count) as number, ids: decodeUntyped(ids) as unknown[] };
  }
}

async function* repeats(connection: Connection, model: ModelSchema): AsyncGenerator<Finding> {
  const { name, superclass, id } = model;
  if (!superclass && !id.keyless) {
    const problem = 'an id that another has too';
    yield* counted(connection, findRepeatedIds(model), { kind: 'repeated-id', where: name, problem });
  }
  for (const { model: declarer, index, properties } of model.groupIndexes) {
    if (declarer !== model || index.kind !== 'unique') continue;
    const where = groupText({ label: name, properties: properties.map((each) => each.name) });
    const statement = findRepeatedValues(
      model,
      properties.map(({ storedName }) => storedName),
    );
    yield* counted(connection, statement, { kind: 'repeated-values', where, problem: 'values that another has too' });
  }
}

async function* checkModel(connection: Connection, model: ModelSchema): AsyncGenerator<Finding> {
  const { name, label } = model;
  const children = model.relations.filter((each) => each.kind === 'child' && each.model === model);
  // A key is tested as the id, and a label has no type.
  const own = model.properties.filter((each) => each.model === model && !each.key && !each.labels);
  const tests = [
    ...objectTests(model, connection.models),
    ...children.flatMap((child) => childTests(`${name}.${child.name}`, child)),
  ];
  yield* findings(connection, model, { label }, [name, own], tests);
  yield* repeats(connection, model);
  for (const child of children) {
    const [where, { target, edge }] = [`${name}.${child.name}`, child];
    if (child.exclusive && child.direction !== 'both') {
      const problem = `an exclusive ${target.name} with more than one parent`;
      const test: Test = { kind: 'several-parents', where, problem, condition: hasSeveralParents(child) };
      yield* findings(connection, target, { label: target.label }, [where, []], [test]);
    }
    if (edge) yield* findings(connection, model, { edge: edgesOf(label, child) }, [`${where}.$edge`, edge.properties]);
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
