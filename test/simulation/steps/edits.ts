import { assign, assigned, type Entry, edgeAsRead, type Slot } from '../account/memory.js';
import {
  cents,
  inMemory,
  labels,
  literal,
  printValues,
  text,
  textOf,
  type Value,
  type Values,
  WITHHELD,
} from '../account/values.js';
import { skip } from '../account/verdict.js';
import { edgeAt, plainValues } from '../compare/objects.js';
import type { Real } from '../models/classes.js';
import { edgeFields, type Field } from '../models/kind.js';
import type { World } from '../world.js';
import { aChange, aKind, aNewMember, anInstance, aSlot, type Member, memberFor, printMember } from './choices.js';
import { step } from './step.js';

/** A change inside a value: its code, what it makes of the stored form, and how a program makes it. */
type InPlace = readonly [code: string, change: (value: string) => Value, apply: (held: Real) => unknown];

const toggled = (list: string[]) =>
  list.includes('Open') ? list.filter((each) => each !== 'Open') : [...list, 'Open'];

const IN_PLACE: Partial<Record<Field['type'], InPlace>> = {
  json: [
    '.n += 1',
    (value) => text(textOf(value).replace(/(?<="n":)\d+/, (n) => String(Number(n) + 1))),
    (held) => held.n++,
  ],
  money: ['.cents += 1', (value) => cents(Number(textOf(value)) + 1), (held) => held.cents++],
  labels: [
    " gains or loses 'Open'",
    (value) => labels(...toggled(inMemory(value) as string[])),
    (held) => held.splice(0, held.length, ...toggled(held)),
  ],
};

/** The other entries that show the very same edge object, as both ends of an edge may. */
function otherEndsWith({ held }: World, entry: Entry, edge: Real): (readonly [Entry, Slot])[] {
  return (entry.link === undefined ? [] : held).flatMap(({ real, slots }) =>
    Object.values(slots).flatMap((slot) =>
      slot.entries.flatMap((each, at) =>
        each !== entry && each.link === entry.link && edgeAt(real, slot.relation, at) === edge
          ? [[each, slot] as const]
          : [],
      ),
    ),
  );
}

/** Changes to the properties of objects and edges in memory. */
export const edits = {
  create: step<Member>({
    weight: 2,
    choose: (world, random) => aNewMember(world, random, aKind(world, random)),
    print: printMember,
    run: (world, member) => void memberFor(world, member),
  }),

  set: step<{ on: string; values: Values }>({
    weight: 10,
    choose(world, random) {
      const { variable, kind } = anInstance(world, random);
      return { on: variable!, values: aChange(random, kind.fields) };
    },
    print: ({ on, values }) =>
      Object.entries(values)
        .map(([name, value]) => `${on}.${name} = ${literal(value)}`)
        .join('; '),
    run(world, { on, values }) {
      const instance = world.instance(on);
      // It shows as null already, so this assignment cannot be noticed.
      if (Object.entries(values).some(([name, value]) => value === null && instance.read[name] === WITHHELD)) skip();
      assign(instance, values);
      Object.assign(instance.real, plainValues(instance.kind.fields, values));
    },
  }),

  editInPlace: step<{ on: string; field: string; type: Field['type'] }>({
    weight: 4,
    choose(world, random) {
      const { variable, kind, values } = anInstance(world, random);
      const [field, { type }] = random.pick(
        Object.entries(kind.fields).filter(([name, each]) => each.type in IN_PLACE && values[name]),
      );
      return { on: variable!, field, type };
    },
    sequel: ({ on }) => [['push', on]],
    print: ({ on, field, type }) => `${on}.${field}${IN_PLACE[type]![0]}`,
    run(world, { on, field, type }) {
      const { values, real } = world.instance(on);
      const [, change, apply] = IN_PLACE[type]!;
      values[field] = change(values[field] ?? skip());
      apply(real[field]);
    },
  }),

  setEdge: step<{ on: string; field: string; at: number; values: Values }>({
    weight: 6,
    choose(world, random) {
      const [owner, { relation, entries }] = aSlot(
        world,
        random,
        (slot) => !!edgeFields(slot.relation) && slot.entries.length > 0,
      );
      return {
        on: owner.variable!,
        field: relation.name,
        at: random.below(entries.length),
        values: aChange(random, edgeFields(relation)!),
      };
    },
    print: ({ on, field, at, values }) => `Object.assign(edgeOf(${on}, '${field}', ${at}), ${printValues(values)})`,
    run(world, { on, field, at, values }) {
      const { slots, real } = world.instance(on);
      const slot = slots[field]?.read ? slots[field] : skip();
      const [entry = skip(), { relation }] = [slot.entries.at(at), slot];
      const edge = edgeAt(real, relation, at);
      for (const [each, place] of [[entry, slot] as const, ...otherEndsWith(world, entry, edge)]) {
        const was = edgeAsRead(place, each);
        for (const [name, value] of Object.entries(values)) each.edge[name] = assigned(was[name], value);
      }
      Object.assign(edge, plainValues(edgeFields(relation)!, values));
    },
  }),
};
