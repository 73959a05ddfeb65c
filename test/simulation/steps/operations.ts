import { type Filter, matching, type Search, searchOptions } from '../account/filter.js';
import { type Id, mayRenumber, type Node } from '../account/graph.js';
import { assign, type Instance, newInstance, readInstance } from '../account/memory.js';
import { type Context, Push } from '../account/push.js';
import { removeNodes } from '../account/remove.js';
import { inMemory, integer, literal, printValues, type Value, type Values } from '../account/values.js';
import { skip } from '../account/verdict.js';
import { expectSame, show } from '../compare/mismatch.js';
import { asLoaded, compareValues, plainValues } from '../compare/objects.js';
import { classOf, type Real } from '../models/classes.js';
import { type Kind, keysOf } from '../models/kind.js';
import type { Random } from '../random.js';
import type { World } from '../world.js';
import { aChange, aFilter, aKind, aNode, aSearch, naming } from './choices.js';
import { step } from './step.js';

/** Reads a node afresh, assigns to it and pushes it. */
export function update(context: Context, kind: Kind, node: Node, values: Values): Instance {
  const instance = readInstance(
    context.view,
    node,
    node.kinds.find(({ labels }) => labels.includes(kind.name)),
  );
  if (context.view.isLocked(node)) context.verdict.may('ACCESS_DENIED');
  assign(instance, values);
  new Push(context, [instance]);
  return instance;
}

const bulkOptions = (search: Search, batchSize: number) => ({
  ...searchOptions(search),
  ...(!search.where && { all: true }),
  batchSize,
});

/** Some tests of a count, and a test beside its opposite, hold by their form, and then need `all: true`. */
function matchedInBulk({ view, verdict }: Context, kind: Kind, search: Search): Node[] {
  const found = matching(view, kind, search);
  const isAll = found.length === matching(view, kind, { ...search, where: undefined }).length;
  if (isAll && /\$count|"filters"/.test(JSON.stringify(search.where ?? null))) verdict.may('INVALID_QUERY');
  return found;
}

interface ById {
  model: string;
  name: string;
  /** With no scope, these calls reach an object that the default scope hides. */
  scope?: string;
}

function byId(world: World, random: Random): ById {
  const kind = aKind(world, random);
  const scope = kind.scopes && random.chance(0.3) && { scope: random.pick(Object.keys(kind.scopes)) };
  return { model: kind.name, name: aNode(world, random, kind), ...scope };
}

const reached = ({ view }: Context, kind: Kind, id: Id, scope?: string): Node[] =>
  matching(view, kind, { model: kind.name, scope, unscoped: !scope }).filter((node) => node.id === id);

const printScope = ({ scope }: ById) => (scope ? ` // with scope: '${scope}'` : '');

function updateById(
  world: World,
  { model, name, scope }: ById,
  change: (node: Node) => Values,
  call: (model: Real, id: Id, options: object) => Promise<Real>,
) {
  const [kind, id] = [world.kind(model), world.idOf(name)];
  return world.attempt({
    predict(context) {
      const [node] = reached(context, kind, id, scope);
      return node
        ? update(context, kind, node, change(node))
        : void context.verdict.must('there is no such object', 'NOT_FOUND');
    },
    call: () => call(classOf(kind), id, searchOptions({ scope })),
    settle: (instance, result) =>
      compareValues(
        'a call gives an object with wrong values',
        name,
        kind.fields,
        result,
        asLoaded(kind, result, instance!.values),
      ),
  });
}

/** Values for one of a model's keys. */
export function aKey(random: Random, kind: Kind): Values {
  return Object.fromEntries(
    random.pick(keysOf(kind)).map((name) => [name, random.pick(kind.fields[name].values.filter(Boolean))]),
  );
}

/** The node that has these values, among those that the actor may read. */
export const withKey = ({ view }: Pick<Context, 'view'>, kind: Kind, key: Values): Node | undefined =>
  view.all(kind).find(({ values }) => Object.keys(key).every((name) => values[name] === key[name]));

const ALWAYS: Filter[] = [
  { is: 'AND', filters: [] },
  { is: 'NOT', filters: [] },
];

/** Writes that need no object in memory. Their batches are tiny, so that they have several. */
export const operations = {
  updateAll: step<{ search: Search; values: Values; batchSize: number }>({
    weight: 2,
    transactional: true,
    choose(world, random) {
      const kind = aKind(world, random);
      return {
        search: aSearch(random.shared(), kind, 0.8),
        values: aChange(random, kind.fields),
        batchSize: 1 + random.below(2),
      };
    },
    print: ({ search, values, batchSize }) =>
      `await ${search.model}.updateAll({ ...${show(bulkOptions(search, batchSize))}, set: ${printValues(values)} })`,
    run(world, { search, values, batchSize }) {
      const kind = world.kind(search.model);
      return world.attempt({
        predict: (context) =>
          matchedInBulk(context, kind, search).map((node) => update(context, kind, node, values)).length,
        call: () =>
          classOf(kind).updateAll({ ...bulkOptions(search, batchSize), set: plainValues(kind.fields, values) }),
        settle: (count, result) => expectSame('updateAll gives a wrong count', '', result, count),
      });
    },
  }),

  removeAll: step<{ search: Search; batchSize: number }>({
    weight: 1.5,
    transactional: true,
    choose: (world, random) => ({
      search: aSearch(random.shared(), aKind(world, random), 0.95),
      batchSize: 1 + random.below(2),
    }),
    print: ({ search, batchSize }) => `await ${search.model}.removeAll(${show(bulkOptions(search, batchSize))})`,
    run(world, { search, batchSize }) {
      const kind = world.kind(search.model);
      return world.attempt({
        predict: (context) => removeNodes(context, matchedInBulk(context, kind, search)),
        call: () => classOf(kind).removeAll(bulkOptions(search, batchSize)),
        settle: (count, result) => expectSame('removeAll gives a wrong count', '', result, count),
      });
    },
  }),

  /** A filter that holds whatever is stored needs `all: true`, like no filter. */
  removeUnfiltered: step<Search>({
    weight: 0.3,
    choose(world, random) {
      const [kind, always] = [aKind(world, random), random.pick(ALWAYS)];
      return {
        model: kind.name,
        where: random.chance(0.5) ? always : { is: 'OR', filters: [always, aFilter(random, kind)] },
      };
    },
    print: (search) => `await ${search.model}.removeAll(${show(searchOptions(search))})`,
    run: (world, search) =>
      world.attempt({
        predict: ({ verdict }) => verdict.must('the filter always holds', 'INVALID_USE', 'INVALID_QUERY'),
        call: () => classOf(world.kind(search.model)).removeAll(searchOptions(search)),
      }),
  }),

  removeById: step<ById>({
    weight: 1.5,
    transactional: true,
    choose: byId,
    print: (args) => `await ${args.model}.removeById(idOf(${args.name}))${printScope(args)}`,
    run(world, { model, name, scope }) {
      const [kind, id] = [world.kind(model), world.idOf(name)];
      return world.attempt({
        predict: (context) => removeNodes(context, reached(context, kind, id, scope)) > 0,
        call: () => classOf(kind).removeById(id, searchOptions({ scope })),
        settle: (found, result) => expectSame('removeById gives a wrong answer', name, result, found),
      });
    },
  }),

  increment: step<ById>({
    weight: 1,
    transactional: true,
    choose: byId,
    print: (args) => `await ${args.model}.increment(idOf(${args.name}), { rank: 1 })${printScope(args)}`,
    run: (world, args) =>
      updateById(
        world,
        args,
        ({ values }) => ({ rank: integer(Number(inMemory(values.rank)) + 1) }),
        (model, id, options) => model.increment(id, { rank: 1 }, options),
      ),
  }),

  updateById: step<ById & { values: Values }>({
    weight: 1,
    transactional: true,
    choose(world, random) {
      const args = byId(world, random);
      const fields = Object.entries(world.kind(args.model).fields).filter(([, { writeOnly }]) => !writeOnly);
      return { ...args, values: aChange(random, Object.fromEntries(fields)) };
    },
    print: (args) =>
      `await ${args.model}.updateById(idOf(${args.name}), (it) => Object.assign(it, ${printValues(args.values)}), { depth: 0 })${printScope(args)}`,
    run(world, args) {
      const values = plainValues(world.kind(args.model).fields, args.values);
      return updateById(
        world,
        args,
        () => args.values,
        (model, id, options) => model.updateById(id, (it: Real) => Object.assign(it, values), { ...options, depth: 0 }),
      );
    },
  }),

  upsert: step<{ model: string; key: Values; rank: Value }>({
    weight: 2,
    transactional: true,
    choose(world, random) {
      const kind = aKind(world, random, (each) => keysOf(each).length > 0);
      return { model: kind.name, key: aKey(random, kind), rank: random.pick(kind.fields.rank.values) };
    },
    print: ({ model, key, rank }, number) =>
      `await ${model}.upsert({ where: ${printValues(key)}, create: { name: 'upserted${number}' }, update: { rank: ${literal(rank)} } })`,
    run(world, { model, key, rank }) {
      const [kind, name] = [world.kind(model), `upserted${world.step}`];
      return world.attempt({
        predict(context) {
          const node = withKey(context, kind, key);
          if (node) {
            update(context, kind, node, { rank });
            return mayRenumber(node);
          }
          const instance = newInstance(kind);
          assign(instance, { ...naming(kind, name), ...key });
          new Push(context, [instance]);
        },
        call: () =>
          classOf(kind).upsert({
            where: plainValues(kind.fields, key),
            create: { name },
            update: { rank: inMemory(rank) },
          }),
      });
    },
  }),

  /** A stream that is changed as it goes by, and pushed in batches of another size. */
  pushStream: step<{ model: string; rank: Value; read: number; pushed: number }>({
    weight: 1,
    choose(world, random) {
      const { name, fields } = aKind(world, random);
      return {
        model: name,
        rank: random.pick(fields.rank.values),
        read: 1 + random.below(3),
        pushed: 1 + random.below(3),
      };
    },
    print: ({ model, rank, read, pushed }) =>
      `await ${model}.pushAll(withRank(${literal(rank)}, ${model}.stream({ depth: 0, batchSize: ${read} })), { batchSize: ${pushed} })`,
    run(world, { model, rank, read, pushed }) {
      const kind = world.kind(model);
      async function* changed() {
        for await (const each of classOf(kind).stream({ depth: 0, batchSize: read }))
          yield Object.assign(each, { rank: inMemory(rank) });
      }
      return world.attempt({
        predict(context) {
          for (const node of matching(context.view, kind, { model })) update(context, kind, node, { rank });
          // Batches before a failure would stay.
          if (context.verdict.codes.size > 0) skip();
        },
        call: () => classOf(kind).pushAll(changed(), { batchSize: pushed }),
      });
    },
  }),
};
