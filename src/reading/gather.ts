import { decodeNumber } from '../../cypher/decode.js';
import { type CompiledRead, OVERFLOW } from '../../cypher/read/find.js';
import { compileLevel, compileSearch, cycleOf, type Wanted } from '../../cypher/read/frontier.js';
import type { Operation } from '../connection/operation.js';
import type { Stateful } from '../entity/stateful.js';
import { ConflictError } from '../errors.js';
import { Assembly, type Entry, tooManyObjects } from './assembly.js';

/** Everything that one read found, before any of it reaches an object. */
export interface Gathered {
  readonly entries: readonly Entry[];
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

/** Reads what the rows so far point at. It returns false if an owned object changed its id meanwhile. */
async function followReferences(operation: Operation, assembly: Assembly, maxObjects: number): Promise<boolean> {
  for (let level = 1, wanted = assembly.resolve(); wanted.length > 0; level++, wanted = assembly.resolve()) {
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
    const rows = await operation.read(statement);
    for (const [shape, row] of rows) assembly.offer(shapes[decodeNumber(shape) as number], row as unknown[]);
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
    const found: Gathered = { entries: assembly.entries, roots: [], keys: [] };
    for (const [index, columns, keys] of await operation.read(statement)) {
      const [at, row] = [decodeNumber(index) as number, columns as unknown[]];
      if (at === OVERFLOW) throw tooManyObjects(maxObjects);
      if (at > 0) assembly.offer(shapes[at], row);
      else {
        found.roots.push(assembly.add(shapes[0], row).object);
        if (keys) found.keys.push(keys as unknown[]);
      }
    }
    if (await followReferences(operation, assembly, maxObjects)) return found;
  }
  const { name } = shapes[0].selection.model;
  throw new ConflictError(`What this ${name} owns kept getting new ids while it was read. Try again, or set keepId.`);
}
