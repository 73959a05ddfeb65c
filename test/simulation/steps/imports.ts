import { documentValues } from '../account/documents.js';
import { mayRenumber } from '../account/graph.js';
import { setEntries } from '../account/lists.js';
import { assign, hasChanges, type Instance, loadSlot, newInstance, readInstance } from '../account/memory.js';
import { type Context, Push } from '../account/push.js';
import { differing, printValues, text, type Values } from '../account/values.js';
import { skip } from '../account/verdict.js';
import { expectSame } from '../compare/mismatch.js';
import { classOf } from '../models/classes.js';
import { childrenOf, type Kind, keysOf, type Relation } from '../models/kind.js';
import type { World } from '../world.js';
import { aChange, aKind } from './choices.js';
import { aKey, withKey } from './operations.js';
import { step } from './step.js';

interface Row {
  readonly key: Values;
  readonly values: Values;
  /** The key of a shared child. */
  readonly child?: Values;
}

/** The single child that rows can name by its key. */
const keyedChild = (kind: Kind): Relation | undefined =>
  childrenOf(kind).find(({ list, target }) => !list && target !== kind && keysOf(target).length > 0);

/** Each row is named like the object that it finds, so that the simulation knows that one afterwards. */
function named(world: World, kind: Kind, key: Values, name: string): Values {
  return { ...key, name: withKey(world, kind, key)?.values.name ?? text(name) };
}

function instanceFor(context: Context, kind: Kind, key: Values, values: Values): Instance {
  const node = withKey(context, kind, key);
  const instance = node ? readInstance(context.view, node) : newInstance(kind);
  if (node && context.view.isLocked(node)) context.verdict.may('ACCESS_DENIED');
  assign(instance, values);
  return instance;
}

/** Plain rows that are stored by their keys. */
export const imports = {
  upsertAll: step<{ model: string; rows: Row[]; batchSize: number }>({
    weight: 2,
    transactional: true,
    choose(world, random) {
      const kind = aKind(world, random, (each) => keysOf(each).length > 0);
      const keys = Array.from({ length: 3 }, () => aKey(random, kind));
      const others = Object.entries(kind.fields).filter(([name, { writeOnly }]) => !(name in keys[0]) && !writeOnly);
      const [field] = Object.keys(aChange(random, Object.fromEntries(others)));
      const child = random.chance(0.6) ? keyedChild(kind) : undefined;
      const rows = keys
        .filter((key, at) => keys.findIndex((each) => differing(each, key).length === 0) === at)
        .map((key) => ({
          key,
          values: aChange(random, { [field]: kind.fields[field] }),
          ...(child && { child: aKey(random, child.target) }),
        }));
      return { model: kind.name, rows, batchSize: 1 + random.below(3) };
    },
    sequel: (args) => [['upsertAll', args]],
    print: ({ model, rows, batchSize }) =>
      `await ${model}.upsertAll([${rows.map(({ key, values, child }) => `${printValues({ ...key, ...values })}${child ? ` with the child ${printValues(child)}` : ''}`).join(', ')}], { batchSize: ${batchSize} })`,
    run(world, { model, rows, batchSize }) {
      const kind = world.kind(model);
      const relation = keyedChild(kind);
      const given = rows.map(({ key, values, child }, at) => ({
        key,
        values: { ...named(world, kind, key, `row${world.step}x${at}`), ...values },
        child: child && {
          key: child,
          values: named(
            world,
            relation!.target,
            child,
            `${Object.values(child).join('').replace(/\w+:/g, '')}x${world.step}`,
          ),
        },
      }));
      let size = batchSize;
      return world.attempt({
        predict(context) {
          const counts = { created: 0, updated: 0, unchanged: 0 };
          // A key that a node with no id has cannot name it.
          if (context.view.graph.nodes.some(({ id }) => id === null)) context.verdict.may('VALIDATION_FAILED');
          for (const { key, values, child } of given) {
            const instance = instanceFor(context, kind, key, values);
            const node = withKey(context, kind, key);
            // Whether the child that is shown already replaces the spare edges is left open.
            if (child && node?.links[relation!.name]?.[1]) skip();
            if (child && node) loadSlot(context.view, instance, node, relation!);
            if (child)
              setEntries(
                instance.slots[relation!.name],
                [instanceFor(context, relation!.target, child.key, child.values)],
                (_, [first]) => first,
              );
            counts[node ? (hasChanges(instance) ? 'updated' : 'unchanged') : 'created']++;
            new Push(context, [instance]);
            if (node) mayRenumber(node);
          }
          // Batches before a failure would stay.
          if (context.verdict.codes.size > 0) size = rows.length;
          return counts;
        },
        call: () =>
          classOf(kind).upsertAll(
            given.map(({ values, child }) => ({
              ...documentValues(kind.fields, values),
              ...(child && { [relation!.name]: documentValues(relation!.target.fields, child.values) }),
            })),
            { on: Object.keys(rows[0].key), batchSize: size },
          ),
        settle: (counts, { created, updated, unchanged }) =>
          expectSame('upsertAll gives wrong counts', '', { created, updated, unchanged }, counts),
      });
    },
  }),
};
