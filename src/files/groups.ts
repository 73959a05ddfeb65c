import type { Grouping, Measure } from '../../cypher/query/groups.js';
import type { Path } from '../../cypher/query/path.js';
import { column, isMany, relationsOf, type Step } from '../../cypher/query/tree.js';
import type { ScalarType } from '../../decorators/options.js';
import { TYPES } from '../../decorators/types/list.js';
import { plainValue } from '../documents/plain-value.js';
import { canonical, compare, magnitude } from '../queries/compare.js';
import { type Member, reached, valueOfColumn } from '../queries/members.js';
import type { Stateful } from '../state/stateful.js';

/** The value at the end of a path, for each way that there is to walk it. */
export function valuesAt(start: unknown, { steps, leaf, type }: Path): unknown[] {
  const ends = steps.reduce<Member[]>(
    (members, step) => members.flatMap((each) => reached(each, [step])),
    [{ value: start }],
  );
  return ends.map((end) => valueOfColumn(column(0, [], leaf, type), [end]));
}

/** For each list on the way to the keys, by its path, one member and the indexes that lead to it. */
type Choice = ReadonlyMap<string, { readonly value: unknown; readonly trail: string }>;

const nameOf = (steps: readonly Step[]): string =>
  steps.map((step) => relationsOf(step).map(({ name }) => name) + (step.range ? '*' : '')).join('.');

function choicesOf(root: Stateful, keys: readonly Path[]): Choice[] {
  let choices: Choice[] = [new Map([['', { value: root, trail: '' }]])];
  for (const { steps } of keys) {
    for (let at = 0; at <= steps.findLastIndex(isMany); at++) {
      const name = nameOf(steps.slice(0, at + 1));
      choices = choices.flatMap((choice) => {
        if (choice.has(name)) return [choice];
        const from = choice.get(nameOf(steps.slice(0, at)))!;
        const members = reached(from, [steps[at]]);
        return members.map(({ value }, index) => new Map(choice).set(name, { value, trail: `${from.trail}.${index}` }));
      });
    }
  }
  return choices;
}

/** A path along a list that a key goes through reads the member that was chosen for the key. */
function valuesIn(choice: Choice, path: Path): { trail: string; values: unknown[] } {
  let walked = path.steps.length;
  while (!choice.has(nameOf(path.steps.slice(0, walked)))) walked--;
  const { value, trail } = choice.get(nameOf(path.steps.slice(0, walked)))!;
  const values = valuesAt(value, { ...path, steps: path.steps.slice(walked) });
  const members = path.type.list ? values.flatMap((each) => each ?? []) : values;
  return { trail, values: members.map((each) => canonical(path.type.type, each)) };
}

function keyTuples(choice: Choice, keys: readonly Path[]): unknown[][] {
  return keys.reduce<unknown[][]>(
    (tuples, path) => {
      const { values } = valuesIn(choice, path);
      return tuples.flatMap((tuple) =>
        (path.type.list ? values : [values[0] ?? null]).map((value) => [...tuple, value]),
      );
    },
    [[]],
  );
}

function figureOf({ aggregation, path: { type } }: Measure, found: readonly unknown[]): unknown {
  const values = found.filter((each) => each !== null);
  if (aggregation === 'min' || aggregation === 'max') {
    const sorted = values.sort((a, b) => ordered(type.type, a, b));
    return sorted.at(aggregation === 'min' ? 0 : -1) ?? null;
  }
  const sum = values.reduce(
    (total, each) => (total as number) + (each as number),
    TYPES[type.type].numeric === 'bigint' ? 0n : 0,
  );
  return aggregation === 'sum' ? sum : values.length === 0 ? null : Number(sum) / values.length;
}

/** NaN sorts after every number, as in Neo4j. */
function ordered(type: ScalarType, a: unknown, b: unknown): number {
  return Number(Number.isNaN(a)) - Number(Number.isNaN(b)) || compare(magnitude(type, a), magnitude(type, b)) || 0;
}

interface Group {
  readonly keys: unknown[];
  readonly roots: Set<Stateful>;
  /** For each measure, its values by where they were found, so that none counts twice. */
  readonly values: Map<string, unknown[]>[];
}

/** The rows of a grouping, as the statement of `compileGroups` would give them. */
export function groupRows(roots: readonly Stateful[], { keys, measures, order, limit, offset }: Grouping): unknown[][] {
  const groups = new Map<string, Group>();
  const groupOf = (tuple: unknown[]): Group => {
    const name = JSON.stringify(plainValue(tuple));
    if (!groups.has(name)) groups.set(name, { keys: tuple, roots: new Set(), values: measures.map(() => new Map()) });
    return groups.get(name)!;
  };
  if (keys.length === 0) groupOf([]);
  for (const [index, root] of roots.entries()) {
    for (const choice of choicesOf(root, keys)) {
      const measured = measures.map(({ path }) => valuesIn(choice, path));
      for (const group of keyTuples(choice, keys).map(groupOf)) {
        group.roots.add(root);
        for (const [at, { trail, values }] of measured.entries()) group.values[at].set(index + trail, values);
      }
    }
  }
  const types = [...keys, null, ...measures.map(({ path }) => path)].map((path) => path?.type.type ?? 'integer');
  const rows = Array.from(groups.values(), (group) => [
    ...group.keys,
    group.roots.size,
    ...measures.map((measure, at) => figureOf(measure, [...group.values[at].values()].flat())),
  ]);
  const byOrder = (a: unknown[], b: unknown[]): number =>
    order.reduce(
      (result, { at, descending }) =>
        result ||
        Number(a[at] === null) - Number(b[at] === null) ||
        (descending ? -1 : 1) * ordered(types[at], a[at], b[at]),
      0,
    );
  return rows
    .sort(byOrder)
    .slice(offset ?? 0)
    .slice(0, limit ?? undefined);
}
