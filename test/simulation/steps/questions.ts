import { matches } from 'holon-ogm';
import {
  matching,
  passes,
  pathsOf,
  type Search,
  searchOptions,
  sortKey,
  valuesAt,
  whereOptions,
} from '../account/filter.js';
import { type Node, nameOf, View } from '../account/graph.js';
import { compare, inMemory, text, type Value } from '../account/values.js';
import { expectSame, show } from '../compare/mismatch.js';
import { type Actor, classOf, type Real } from '../models/classes.js';
import { type Field, isOrdered, type Kind, lazyFields, relationOf } from '../models/kind.js';
import type { World } from '../world.js';
import { aKind, anOrder, aSearch, pathsFrom } from './choices.js';
import { step } from './step.js';

/** A search, and the ways in which it is asked. `path` is what is selected or summed, and `size` that of a page. */
export interface Question extends Search {
  readonly ways: string[];
  readonly path: string;
  readonly size: number;
  readonly actor: Actor;
}

interface Asking extends Question {
  readonly view: View;
  readonly kind: Kind;
  /** The model's class. */
  readonly finder: Real;
  /** With no order, and with it. */
  readonly filter: object;
  readonly options: object;
  /** The right answer. */
  readonly nodes: Node[];
}

const names = (objects: readonly Real[]): string[] => objects.map(({ name }) => name);
const sorted = (values: readonly unknown[]): string[] => values.map(show).sort();
const valuesOf = ({ view, kind, path }: Asking, node: Node): Value[] => valuesAt(view, kind, node, path).values;

const fieldOf = ({ kind, path }: Asking): Field => pathsFrom(kind).find((each) => each.path === path)!.field;

/** Labels, parents and parallel edges with no position come in any order. */
function isInAnyOrder(asking: Asking): boolean {
  let at: Kind | undefined = asking.kind;
  const isOpen = (name: string) => {
    const relation = at && relationOf(at, name);
    at = relation?.target;
    return (
      relation && (relation.inverseOf || ((!isOrdered(relation) || relation.unique) && asking.path.includes('$edge')))
    );
  };
  return asking.path.split('.').some(isOpen) || fieldOf(asking).type === 'labels';
}

/** The values that a figure or a key counts: each label by itself. */
const membersAt = (asking: Asking, node: Node): Value[] =>
  valuesOf(asking, node).flatMap((value) =>
    fieldOf(asking).type === 'labels' ? (inMemory(value) as string[]).map(text) : [value],
  );

/** The docs give no order between types, nor between emoji and the characters just below them. */
function haveOrder(values: readonly Value[]): boolean {
  const present = values.filter((value) => value !== null);
  return (
    present.every((value) => compare(value, present[0]) !== null) &&
    !present.some((value) => /[\u{10000}-\u{10ffff}]/u.test(value))
  );
}

/** Each way gives what the mapper answers, and what it should. */
const WAYS: Record<string, (asking: Asking) => Promise<[unknown, unknown] | undefined>> = {
  findAll: async ({ finder, options, nodes }) => [
    names(await finder.findAll({ ...options, depth: 0 })),
    nodes.map(nameOf),
  ],

  findCount: async ({ finder, filter, nodes }) => [await finder.findCount(filter), nodes.length],

  async stream({ finder, options, nodes, size }) {
    const found = [];
    for await (const each of finder.stream({ ...options, depth: 0, batchSize: size }))
      if (found.push(each) > 100) break;
    return [names(found), nodes.map(nameOf)];
  },

  async findPage({ finder, options, nodes, size }) {
    const found: Real[] = [];
    for (let after: string | null | undefined; after !== null && found.length < 100; ) {
      const page: Real = await finder.findPage({ ...options, depth: 0, limit: size, ...(after && { after }) });
      found.push(...page.items);
      after = page.next;
    }
    return [names(found), nodes.map(nameOf)];
  },

  async paginate({ finder, options, nodes, size }) {
    const { items, total } = await finder.paginate({ ...options, depth: 0, page: 2, pageSize: size });
    return [
      [names(items), total],
      [nodes.slice(size, 2 * size).map(nameOf), nodes.length],
    ];
  },

  async select(asking) {
    const { finder, options, nodes, path, view, kind } = asking;
    const cell = (value: unknown) => (Array.isArray(value) && isInAnyOrder(asking) ? sorted(value) : value);
    const rows: Real[] = await finder.select(['name', path], options);
    const expected = nodes.map((node) => {
      const { values, many } = valuesAt(view, kind, node, path);
      return [nameOf(node), cell(many ? values.map(inMemory) : inMemory(values[0]))];
    });
    return [rows.map((row) => [row.name, cell(row[path])]), expected];
  },

  async sum(asking) {
    const { finder, filter, nodes, path } = asking;
    if (fieldOf(asking).type !== 'integer') return undefined;
    const values = nodes.flatMap((node) => valuesOf(asking, node));
    return [await finder.sum(path, filter), values.reduce((sum, value) => sum + Number(inMemory(value)), 0)];
  },

  async max(asking) {
    const values = asking.nodes.flatMap((node) => membersAt(asking, node)).filter((value) => value !== null);
    if (fieldOf(asking).type === 'point' || !haveOrder(values)) return undefined;
    return [await asking.finder.max(asking.path, asking.filter), inMemory(values.sort((a, b) => compare(b, a)!)[0])];
  },

  async groupBy(asking) {
    const { finder, filter, nodes, path } = asking;
    const keys = nodes.flatMap((node) => [...new Set(sorted(membersAt(asking, node).map(inMemory)))]);
    const rows: Real[] = await finder.groupBy([path], { ...filter, count: true });
    const expected = [...new Set(keys)].map((key) => `${key} ${keys.filter((each) => each === key).length}`);
    return [rows.map((row) => `${show(row[path])} ${row.count}`).sort(), expected.sort()];
  },

  async matches({ finder, where, written, view, kind }) {
    const paths = where ? pathsOf(where) : [];
    // A loaded `@Parent` has no edges to show, and a recursive path has no end to include.
    const isOutOfReach = (path: string) =>
      /[*+{]/.test(path) || (path.includes('$edge') && relationOf(kind, path.split('.')[0])?.inverseOf);
    if (!where || paths.some(isOutOfReach)) return undefined;
    const include = paths.map((path) => path.replace(/\.?(\$edge\.)?[^.]+$/, '')).filter(Boolean);
    include.push(...paths.filter((path) => lazyFields(kind).includes(path)));
    for (const path of paths) {
      const [first, last] = path.split('.');
      if (relationOf(kind, first)?.target.fields[last]?.lazy) include.push(path);
    }
    const given = whereOptions(where, written);
    const all: Real[] = await finder.findAll({ unscoped: true, ...(include.length > 0 ? { include } : { depth: 0 }) });
    const expected = view.all(kind).filter((node) => passes(view, kind, node, where));
    return [names(all.filter((each) => (matches as Real)(each, given.where, given.params))), expected.map(nameOf)];
  },
};

export async function ask(world: World, question: Question): Promise<void> {
  const { model, order, actor, ways } = question;
  const [kind, view] = [world.kind(model), new View(world.graph, actor)];
  const [finder, nodes] = [classOf(kind), matching(view, kind, question)];
  const [filter, options] = [{ ...question, order: undefined }, question].map((each) => ({
    ...searchOptions(each),
    ...world.reading,
  }));
  await world.server.db.as(actor, async () => {
    if (order && !haveOrder(nodes.map((node) => sortKey(view, kind, node, order)))) {
      const found = names(await finder.findAll({ ...options, depth: 0 }));
      expectSame('findAll gives a wrong answer', model, found.toSorted(), nodes.map(nameOf).sort());
      nodes.sort((a, b) => found.indexOf(nameOf(a)) - found.indexOf(nameOf(b)));
    }
    for (const way of ways) {
      const answers = await WAYS[way]({ ...question, view, kind, finder, filter, options, nodes });
      if (answers) expectSame(`${way} gives a wrong answer`, model, ...answers);
    }
  });
}

/** Every way of asking gives the account's answer, and so they all agree. */
export const questions = {
  ask: step<Question>({
    weight: 3,
    choose(world, own) {
      const random = own.shared();
      const kind = aKind(world, random);
      const ways = [...new Set([0, 1, 2].map(() => random.pick(Object.keys(WAYS))))];
      const actor = own.chance(0.7) ? world.actor : own.pick(['admin', 'guest'] as const);
      const order = random.chance(0.6) && { order: anOrder(random, kind) };
      return {
        ...aSearch(random, kind, 0.6),
        ...order,
        ways,
        path: random.pick(pathsFrom(kind)).path,
        size: 1 + own.below(2),
        actor,
      };
    },
    print: ({ model, ways, path, size, actor, ...search }) =>
      `// From now on, ask ${model} as ${actor} by ${ways.join(', ')}: ${show(searchOptions(search))}, path '${path}', pages of ${size}`,
    run(world, question) {
      world.question = question;
      return ask(world, question);
    },
  }),
};
