import type { CompiledRead } from '../../cypher/read/find.js';
import { compileLevel, compileSearch, cycleOf, type Wanted } from '../../cypher/read/frontier.js';
import type { Shape } from '../../cypher/read/shape.js';
import type { ModelSchema } from '../../decorators/schema.js';
import type { Operation } from '../connection/operation.js';
import type { Stateful } from '../entity/stateful.js';
import { ConflictError } from '../errors.js';
import { Assembly, tooManyObjects } from './assembly.js';
import type { Entry } from './entry.js';

/** Everything that one read found, before any of it reaches an object. */
export interface Gathered {
  readonly entries: readonly Entry[];
  /** The models of the entries. */
  readonly models: ReadonlySet<ModelSchema>;
  readonly roots: Stateful[];
  /** The sort keys of each root, if the statement has them. */
  readonly keys: unknown[][];
}

const ATTEMPTS = 8;

/**
 * A level costs a round trip; a search costs one walk of all that lies ahead for each object that it starts from.
 * So it pays where walks cannot overlap (ownership), where there are few, or once the levels have become many.
 */
function shouldSearch({ selection, ids }: Wanted, level: number, loaded: number): boolean {
  const cycle = cycleOf(selection);
  if (!cycle) return false;
  if (cycle.relations.every(({ owned }) => owned)) return true;
  return ids.length <= 2 ? loaded <= 16 || level >= 6 : ids.length <= 64 && level >= 24;
}

/** Gives the assembly a record's rows, from the column `first` on. */
function offerRows(assembly: Assembly, shapes: readonly Shape[], record: unknown[], first: number): void {
  for (let at = first; at < shapes.length; at++) assembly.offer(shapes[at], record[at] as unknown[][]);
}

/** Reads what the rows so far point at. It returns false if an owned object changed its id meanwhile. */
async function followReferences(
  operation: Operation,
  assembly: Assembly,
  first: Wanted[],
  maxObjects: number,
): Promise<boolean> {
  for (let level = 1, wanted = first; wanted.length > 0; level++, wanted = assembly.resolve()) {
    const start = wanted.find((each) => shouldSearch(each, level, assembly.entries.length));
    const { statement, shapes } = start
      ? compileSearch(
          operation.scope(),
          start,
          cycleOf(start.selection)!,
          (each) => assembly.satisfied(each),
          maxObjects,
        )
      : compileLevel(operation.scope(), wanted);
    for (const record of await operation.read(statement)) offerRows(assembly, shapes, record, 0);
    for (const each of start ? [start] : wanted) if (assembly.abandon(each)) return false;
  }
  return true;
}

/** Runs a find's statement, and as many more as its recursion needs. `given` objects are used where they are found. */
export async function gather(
  outer: Operation,
  { statement, shapes }: CompiledRead,
  maxObjects: number,
  given?: ReadonlySet<Stateful>,
): Promise<Gathered> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const operation = attempt === 0 ? outer : outer.with({ useCache: false });
    const assembly = new Assembly(maxObjects, given);
    const found: Gathered = { entries: assembly.entries, models: assembly.models, roots: [], keys: [] };
    for (const record of await operation.read(statement)) {
      if (record[0] === null) throw tooManyObjects(maxObjects);
      for (const row of record[0] as unknown[][]) found.roots.push(assembly.add(shapes[0], row).object);
      offerRows(assembly, shapes, record, 1);
      if (record.length > shapes.length) found.keys.push(...(record[shapes.length] as unknown[][]));
    }
    const wanted = assembly.resolve();
    if (wanted.length === 0 || (await followReferences(operation, assembly, wanted, maxObjects))) return found;
  }
  const { name } = shapes[0].selection.model;
  throw new ConflictError(`What this ${name} owns kept getting new ids while it was read. Try again, or set keepId.`);
}
