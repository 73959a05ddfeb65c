import { decodeUnconverted } from '../../cypher/decode.js';
import { idsQuery } from '../../cypher/query/build.js';
import { wholeOf } from '../../cypher/read/selection.js';
import { refuse } from '../../decorators/checks.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { FieldSchema, ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { fromStored } from '../../decorators/values.js';
import { ValidationError } from '../errors.js';
import { readSelection } from '../reading/find.js';
import type { Connection } from '../session/connection.js';
import { type Operation, operationFor } from '../session/operation.js';
import { isPropertyLoaded } from '../state/lazy.js';
import { membersOf } from '../state/slots.js';
import type { Id } from '../state/state.js';
import { createObject, fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { pushIn } from '../writing/push.js';
import { Walk } from '../writing/walk.js';
import { nodeAt } from './json-tree.js';
import { keysOf } from './layout.js';
import { type Snapshot, snapshotOf } from './snapshot.js';
import { type Reference, type Row, type Table, tableOf } from './table.js';

/** A file to load into a stored model. `rows` is the model that describes the file, which may be that same one. */
export interface Seed {
  readonly model: ModelSchema;
  readonly rows: ModelSchema;
  readonly path: string;
}

/** What became of the rows of one file. */
export type Seeded = Record<'created' | 'updated' | 'unchanged', number>;

/** One attempt at giving the stored objects the values of their rows. */
class Seeding {
  /** For each shared hierarchy, its objects by id. */
  readonly #shared = new Map<ModelSchema, Map<Id, Stateful>>();
  readonly #links: { object: Stateful; relation: RelationSchema; held: readonly Reference[]; snapshot: Snapshot }[] =
    [];

  constructor(private readonly operation: Operation) {}

  async #fetch({ base }: ModelSchema, ids: readonly Id[]): Promise<Map<Id, Stateful>> {
    const known = this.#shared.get(base) ?? this.#shared.set(base, new Map()).get(base)!;
    const wanted = ids.filter((id) => !known.has(id));
    if (wanted.length === 0) return known;
    const into = {
      given: new Set([...this.#shared.values()].flatMap((each) => [...each.values()])),
      merge: 'add',
    } as const;
    for (const object of await readSelection(this.operation, idsQuery(base, wanted), wholeOf(base), {}, into)) {
      known.set(stateOf(object).id!, object);
    }
    return known;
  }

  /** The objects for the rows of a file, changed and not yet pushed. */
  async objectsFor(model: ModelSchema, { rows, snapshot }: Table): Promise<Stateful[]> {
    const known = await this.#fetch(model, [...rows.keys()]);
    return Array.from(rows.values(), (row) => {
      const [wanted, stored] = [classFor(model, row), known.get(row.id)];
      const found = stored ? stateOf(stored).model : wanted;
      if (!familyOf(wanted).includes(found))
        throw snapshot.fault(row.node, `The stored object with this id is a ${found.name}, not a ${wanted.name}.`);
      const object = stored ?? Object.assign(createObject(wanted), { id: row.id });
      known.set(row.id, object);
      return this.#assign(object, row, snapshot);
    });
  }

  #assign(object: Stateful, row: Row, snapshot: Snapshot): Stateful {
    for (const source of row.model.fields.values()) {
      const field = counterpart(stateOf(object).model, source);
      if (!field || !nodeAt(row.node, keysOf(source))) continue;
      if (field.kind === 'property')
        fieldsOf(object)[field.name] = fromStored(
          field,
          decodeUnconverted(source as typeof field, row.stored[source.position]),
        );
      else if (!field.owned)
        this.#links.push({ object, relation: field, held: row.children[source.position], snapshot });
      else
        put(
          object,
          field,
          (row.children[source.position] as Row[]).map((child, at) =>
            this.#assign(ownedFor(object, field, child, at), child, snapshot),
          ),
        );
    }
    return object;
  }

  /** Sets the shared children, once every file has its objects. */
  async link(): Promise<void> {
    for (const target of new Set(this.#links.map(({ relation }) => relation.target))) {
      const links = this.#links.filter(({ relation }) => relation.target === target);
      const known = await this.#fetch(
        target,
        links.flatMap(({ held }) => held.map(({ id }) => id)),
      );
      for (const { object, relation, held, snapshot } of links) {
        const loose = held.find(({ id }) => !known.has(id));
        if (loose)
          throw snapshot.fault(
            loose.node,
            `No ${target.name} with the id ${JSON.stringify(loose.id)} is stored or being seeded.`,
          );
        put(
          object,
          relation,
          held.map(({ id }) => known.get(id)!),
        );
      }
    }
  }
}

const classFor = (declared: ModelSchema, row: Row): ModelSchema =>
  familyOf(declared).find(({ label }) => label === row.model.label) ?? declared;

/** The stored model's field of the same name, if it has one. */
function counterpart(model: ModelSchema, source: FieldSchema): FieldSchema | undefined {
  const field = model.fields.get(source.name);
  if (!field || field.kind === 'parent') return undefined;
  const shape = (each: FieldSchema): string => (each.kind === 'property' ? 'property' : `${each.owned} ${each.list}`);
  if (shape(field) !== shape(source))
    refuse(`${model.name}.${field.name}`, `it is another kind of field than in ${source.model.name}.`);
  return field;
}

/** The owned object that is in a row's place already, so that an unchanged row writes nothing; else a new one. */
function ownedFor(owner: Stateful, relation: RelationSchema, row: Row, at: number): Stateful {
  const [model, members] = [classFor(relation.target, row), membersOf(owner, relation)!];
  const natural = model.id.generator === null && !model.id.keyless;
  const present = natural ? members.find((each) => stateOf(each).id === row.id) : members[at];
  const isGiven = (source: FieldSchema): boolean => nodeAt(row.node, keysOf(source)) !== undefined;
  const isEmpty = ({ name }: FieldSchema): boolean => {
    const field = model.fields.get(name);
    if (field?.kind === 'child') return membersOf(present!, field)!.length === 0;
    if (field?.kind !== 'property' || field.makeDefault !== null || field.readonly) return true;
    return isPropertyLoaded(present!, field) && fieldsOf(present!)[name] === null;
  };
  // The place may have been that of another row, whose other values must not be passed on to this one.
  if (
    present &&
    stateOf(present).model === model &&
    (natural || [...row.model.fields.values()].every((each) => isGiven(each) || isEmpty(each)))
  )
    return present;
  return Object.assign(createObject(model), natural ? { id: row.id } : {});
}

function put(object: Stateful, { name, list }: RelationSchema, members: Stateful[]): void {
  fieldsOf(object)[name] = list ? members : (members[0] ?? null);
}

/** A problem's path starts with the index of its object among all that were pushed, where there are several. */
function located(error: unknown, tables: readonly Table[]): unknown {
  if (!(error instanceof ValidationError)) return error;
  const rows = tables.flatMap(({ rows, snapshot }) => Array.from(rows.values(), ({ node }) => ({ node, snapshot })));
  const problems = error.problems.map((problem) => {
    const [, index = '0', path] = (rows.length > 1 ? /^(\d+)?\.?(.*)/s : /^()(.*)/s).exec(problem.path)!;
    const { node, snapshot } = rows[Number(index)];
    return { ...problem, path: `${snapshot.placeOf(node)}, ${path}` };
  });
  return new ValidationError(problems, { cause: error });
}

/** Creates or updates a stored object for each row, by its id, in one transaction. What a file does not name stays. */
export async function seed(connection: Connection, seeds: readonly Seed[]): Promise<Seeded[]> {
  const tables: Table[] = [];
  for (const { model, rows, path } of seeds) {
    if (model.id.keyless) refuse(model.name, 'it has id: false, so a row cannot name its object. Import it instead.');
    if (model.id.type !== rows.id.type) refuse(model.name, `its id must be of the same type as that of ${rows.name}.`);
    tables.push(tableOf(await snapshotOf(path, { useCache: false }), rows));
  }
  return operationFor({ db: connection, ignoreAccessChecks: true, useCache: false }).transaction(async (operation) => {
    const seeding = new Seeding(operation);
    const objects: Stateful[][] = [];
    for (const [at, { model }] of seeds.entries()) objects.push(await seeding.objectsFor(model, tables[at]));
    await seeding.link();
    const { visits } = new Walk(objects.flat());
    const outcomes = objects.map((each) => {
      const counts: Seeded = { created: 0, updated: 0, unchanged: 0 };
      for (const { create, dirty } of each.map((object) => visits.get(object)!))
        counts[create ? 'created' : dirty ? 'updated' : 'unchanged']++;
      return counts;
    });
    await pushIn(operation, objects.flat()).catch((error: unknown) => Promise.reject(located(error, tables)));
    return outcomes;
  });
}
