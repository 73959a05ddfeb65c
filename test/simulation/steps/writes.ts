import { changes } from 'holon-ogm';
import { hasChanges, hasParentChanges, type Instance, reachable } from '../account/memory.js';
import { type Context, Push } from '../account/push.js';
import { removeInstance } from '../account/remove.js';
import { skip } from '../account/verdict.js';
import { compareEnds } from '../compare/ends.js';
import { expectSame } from '../compare/mismatch.js';
import { compareHeld, plain } from '../compare/objects.js';
import { settlePush } from '../compare/pushed.js';
import { classOf } from '../models/classes.js';
import type { Random } from '../random.js';
import type { World } from '../world.js';
import { anInstance } from './choices.js';
import { step } from './step.js';

/** JSON with an integer that JavaScript cannot hold is kept, or its push is refused. */
function predictPush(context: Context, roots: readonly Instance[]): Push {
  for (const { kind, values, read } of reachable(roots))
    for (const [name, { type }] of Object.entries(kind.fields))
      if (type === 'json' && values[name] !== read[name] && /\d{17}/.test(read[name] ?? ''))
        context.verdict.may('VALIDATION_FAILED', 'INVALID_USE');
  return new Push(context, roots);
}

async function pushRoots(world: World, roots: readonly Instance[], call: () => Promise<unknown>): Promise<void> {
  const succeeded = await world.attempt({
    predict: (context) => predictPush(context, roots),
    call,
    settle(push) {
      settlePush(world, push);
      compareEnds(world, push.ends);
      // One that has given up its owner is deleted, and all that it holds would be stored again.
      for (const { real, variable } of roots.filter(({ status }) => status !== 'dropped'))
        expectSame('changes are left after a push', variable!, Object.keys(changes(real)), []);
    },
  });
  if (succeeded) return;
  // A program that is refused mostly turns to something else.
  world.recent = [...world.recent.filter((each) => !roots.includes(each)), ...roots];
  if (world.inTransaction) return;
  // The push may or may not have read the fields that were assigned without having been loaded.
  compareHeld(world);
  world.forget(reachable(roots).filter(({ slots }) => Object.values(slots).some(({ read }) => !read)));
}

function aRoot(world: World, random: Random): Instance {
  const isWorthIt = (each: Instance) =>
    hasParentChanges(each) ||
    ((!each.kind.owned || (!each.place && each.status === 'stored')) && reachable([each]).some(hasChanges));
  return anInstance(world, random, random.chance(0.85) ? isWorthIt : undefined);
}

/** Calls that write objects which the program holds. */
export const writes = {
  push: step<string>({
    weight: 16,
    transactional: true,
    choose: (world, random) => aRoot(world, random).variable!,
    print: (on) => `await ${on}.push()`,
    run(world, on) {
      const root = world.instance(on);
      return pushRoots(world, [root], () => root.real.push());
    },
  }),

  pushAll: step<{ model: string; on: string[] }>({
    weight: 5,
    transactional: true,
    choose(world, random) {
      const { kind, variable, origin } = aRoot(world, random);
      const others = world.held.filter(
        (each) => each.kind.labels[0] === kind.labels[0] && (each.origin === origin || each.status === 'new'),
      );
      return {
        model: kind.labels[0],
        on: [...new Set([variable!, ...random.some(others, 0.8).map((each) => each.variable!)])],
      };
    },
    print: ({ model, on }) => `await ${model}.pushAll([${on.join(', ')}])`,
    run(world, { model, on }) {
      const roots = on.map((variable) => world.instance(variable));
      return pushRoots(world, roots, () => classOf(world.kind(model)).pushAll(roots.map(({ real }) => real)));
    },
  }),

  /** A value that a validator refuses is set while a push is under way. That push may fail, but cannot store it. */
  pushAndSpoil: step<{ on: string; field: string; turns: number }>({
    weight: 2,
    choose(world, random) {
      const { variable, kind } = anInstance(world, random, (each) => each.status === 'stored' && hasChanges(each));
      return {
        on: variable!,
        field: random.pick(Object.keys(kind.fields).filter((name) => kind.fields[name].invalid)),
        turns: random.below(3),
      };
    },
    print: ({ on, field, turns }) =>
      `pushed = ${on}.push(); await ticks(${turns}); ${on}.${field} = INVALID; await pushed`,
    async run(world, { on, field, turns }) {
      const root = world.instance(on);
      const description = root.kind.fields[field];
      await world.attempt({
        predict(context) {
          context.verdict.may('VALIDATION_FAILED');
          return predictPush(context, [root]);
        },
        async call() {
          const spoil = async () => {
            for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
            root.real[field] = plain(description, description.invalid);
          };
          const [pushed] = await Promise.allSettled([root.real.push(), spoil()]);
          if (pushed.status === 'rejected') throw pushed.reason;
        },
        settle(push) {
          settlePush(world, push);
          compareEnds(world, push.ends);
        },
      });
      root.values[field] = description.invalid!;
      root.real[field] = plain(description, description.invalid);
    },
  }),

  remove: step<string>({
    weight: 3,
    transactional: true,
    choose: (world, random) => anInstance(world, random, ({ status }) => status === 'stored').variable!,
    print: (on) => `await ${on}.remove()`,
    run(world, on) {
      const instance = world.instance(on);
      if (instance.status !== 'stored') skip();
      return world.attempt({
        predict: (context) => removeInstance(context, instance),
        call: () => instance.real.remove(),
        settle() {
          // The next edge of a single child comes forward, with an object that the account has not seen.
          const { owner, relation } = instance.place ?? {};
          if (owner?.slots[relation!.name]?.hasSpares) world.forget([owner]);
        },
      });
    },
  }),
};
