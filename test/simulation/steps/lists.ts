import { setEntries } from '../account/lists.js';
import { type Entry, type Instance, newInstance, type Slot, slotWith, withOwned } from '../account/memory.js';
import { inMemory, text } from '../account/values.js';
import { Skipped, skip } from '../account/verdict.js';
import { membersOf, showsEdge } from '../compare/objects.js';
import type { Real } from '../models/classes.js';
import { isA, otherEnd, type Relation, relationOf } from '../models/kind.js';
import type { World } from '../world.js';
import { aMember, anInstance, aSlot, type Member, memberFor, printMember } from './choices.js';
import { step } from './step.js';

/** What an array method works with, on the mapper's list and on the account's alike. */
interface Operands<T> {
  /** Two objects to put in, and two indexes. */
  readonly a: T;
  readonly b: T;
  readonly i: number;
  readonly j: number;
  rank(each: T): number;
  /** The object that is at an index, as a program gets it: without its edge. */
  bare(each: T): T;
}
type Method = <T>(list: T[], operands: Operands<T>) => unknown;

/** By the code that they stand for. */
const IN_PLACE: Record<string, Method> = {
  'LIST.push(A)': (list, { a }) => list.push(a),
  'LIST.push(A, B)': (list, { a, b }) => list.push(a, b),
  'LIST.unshift(A)': (list, { a }) => list.unshift(a),
  'LIST.pop()': (list) => list.pop(),
  'LIST.shift()': (list) => list.shift(),
  'LIST.splice(I, 1)': (list, { i }) => list.splice(i, 1),
  'LIST.splice(I, 0, A)': (list, { i, a }) => list.splice(i, 0, a),
  'LIST.splice(I, J, A)': (list, { i, j, a }) => list.splice(i, j, a),
  'LIST.reverse()': (list) => list.reverse(),
  'LIST.sort(byRank)': (list, { rank }) => list.sort((x, y) => rank(x) - rank(y)),
  'LIST.length = I': (list, { i }) => Object.assign(list, { length: i }),
  'LIST[I] = A': (list, { i, a }) => Object.assign(list, { [i]: a }),
  'LIST.fill(A, I, J)': (list, { a, i, j }) => list.fill(a, i, j),
  'LIST.copyWithin(I, J)': (list, { i, j, bare }) => {
    list.copyWithin(i, j);
    // Of an entry that now stands twice, the first keeps the edge.
    for (const [at, each] of list.entries()) if (list.indexOf(each) < at && bare(each) !== each) list[at] = bare(each);
  },
  'LIST.push(LIST.shift())': (list, { bare }) => list.push(bare(list.shift()!)),
  '[LIST[I], LIST[J]] = [LIST[J], LIST[I]]': (list, { i, j, bare }) =>
    Object.assign(list, { [i]: bare(list[j]), [j]: bare(list[i]) }),
};

const ASSIGNED: Record<string, <T>(list: T[], operands: Operands<T>) => T[]> = {
  'LIST = []': () => [],
  'LIST = [A, B]': (_, { a, b }) => [a, b],
  'LIST = [...LIST, A]': (list, { a }) => [...list, a],
  'LIST = LIST.toReversed()': (list) => list.toReversed(),
  'LIST = LIST.toSpliced(I, 1)': (list, { i }) => list.toSpliced(i, 1),
};

interface ListArgs {
  on: string;
  field: string;
  code: string;
  members: Member[];
  i: number;
  j: number;
  /** Whether it goes through the array that the field first gave, and not through the field. */
  kept?: boolean;
}

const variableOf = (member: Member): string => (typeof member === 'string' ? member : member.name);
const memberOf = (each: Entry | Instance): Instance => ('member' in each ? each.member : each);

/** An object cannot be put inside itself, and the simulation keeps aggregates small. */
function membersFor(world: World, owner: Instance, relation: Relation, members: readonly Member[]): Instance[] {
  const known = members.flatMap((each) => (typeof each === 'string' ? [world.instance(each)] : []));
  if (known.some((each) => !isA(each.kind, relation.target))) skip();
  if (relation.owns && known.some((each) => withOwned(each).includes(owner) || withOwned(each).length > 8)) skip();
  return members.map((each) => memberFor(world, each));
}

/** Follows a change that the mapper's object has had already. */
export function follow(owner: Instance, slot: Slot, next: readonly (Entry | Instance)[]): void {
  setEntries(slot, next, (at, candidates) => {
    if (candidates.length === 1) return candidates[0];
    return candidates.find(({ edge }) => showsEdge(owner.real, slot.relation, at, edge)) ?? candidates[0];
  });
}

/** The field, which may be assigned without having been loaded. */
function slotToAssign(owner: Instance, field: string): Slot {
  const relation = relationOf(owner.kind, field) ?? skip();
  if (!owner.slots[field] && owner.status === 'new') return slotWith(relation, []);
  if (!owner.slots[field] && (owner.status !== 'stored' || membersOf(owner.real, relation))) skip();
  return owner.slots[field] ?? { relation, entries: [], taken: [] };
}

function changeList(world: World, { on, field, code, members, i, j, kept }: ListArgs): undefined {
  const owner = world.instance(on);
  const needsNoMembers = code === 'LIST = []' || code === 'LIST = [A, B]' || owner.status === 'new';
  const slot = needsNoMembers ? slotToAssign(owner, field) : (owner.slots[field] ?? skip());
  const { length } = slot.entries;
  if ((/I|shift/.test(code.replaceAll('LIST', '').replace('unshift', '')) && Math.max(i, j) >= length) || length > 6)
    skip();
  const [a, b] = membersFor(world, owner, slot.relation, members);
  const real: Operands<Real> = { a: a?.real, b: b?.real, i, j, rank: (each) => each.rank ?? 0, bare: (each) => each };
  const rank = (each: Entry | Instance) => Number(inMemory(memberOf(each).values.rank));
  const account: Operands<Entry | Instance> = { a, b, i, j, rank, bare: memberOf };
  let next: (Entry | Instance)[] = [...slot.entries];
  if (code in ASSIGNED) {
    owner.real[field] = ASSIGNED[code](owner.slots[field] ? owner.real[field] : [], real);
    next = ASSIGNED[code](code.includes('...') ? next.map(memberOf) : next, account);
    slot.array = undefined;
  } else {
    slot.array ??= owner.real[field];
    IN_PLACE[code](kept ? slot.array : owner.real[field], real);
    IN_PLACE[code](next, account);
  }
  owner.slots[field] = slot;
  follow(owner, slot, next);
}

interface ChildArgs {
  on: string;
  field: string;
  member: Member | null;
}

function assignChild(world: World, { on, field, member }: ChildArgs): undefined {
  const owner = world.instance(on);
  const slot = slotToAssign(owner, field);
  const next = membersFor(world, owner, slot.relation, member ? [member] : []);
  owner.real[field] = next[0]?.real ?? null;
  owner.slots[field] = slot;
  follow(owner, slot, next);
}

/** Appends a member to a list, or makes it the single one. */
function give(world: World, { on, field, member }: ChildArgs): void {
  const { list } = relationOf(world.instance(on).kind, field) ?? skip();
  if (list) changeList(world, { on, field, code: 'LIST.push(A)', members: [member!], i: 0, j: 0 });
  else assignChild(world, { on, field, member });
}

function printList({ on, field, code, members, i, j, kept }: ListArgs): string {
  const words: Record<string, () => unknown> = {
    LIST: () => (kept ? `kept(${on}.${field})` : `${on}.${field}`),
    A: () => printMember(members[0]),
    B: () => printMember(members[1]),
    I: () => i,
    J: () => j,
  };
  return code.replace(/\b(LIST|[ABIJ])\b/g, (word) => String(words[word]()));
}

function listStep(weight: number, codes: string[]) {
  return step<ListArgs>({
    weight,
    choose(world, random) {
      const code = random.pick(codes);
      const owner = anInstance(world, random, ({ kind }) => kind.relations.some(({ list }) => list));
      const lists = owner.kind.relations.filter(({ list }) => list);
      const { name, target } = random.early([
        ...random.some(
          lists.filter((each) => owner.slots[each.name]),
          0.6,
        ),
        random.pick(lists),
      ]);
      const members = (code.match(/\b[AB]\b/g) ?? []).map((_, at) => aMember(world, random, target, at ? 'b' : ''));
      const [i, j] = [0, 0].map(() => random.below(owner.slots[name]?.entries.length ?? 0));
      return {
        on: owner.variable!,
        field: name,
        code,
        members,
        i,
        j,
        ...(code in IN_PLACE && random.chance(0.5) && { kept: true }),
      };
    },
    sequel: ({ on }) => [['push', on]],
    print: printList,
    run: changeList,
  });
}

/** Changes to relations in memory. */
export const lists = {
  changeList: listStep(18, Object.keys(IN_PLACE)),
  assignList: listStep(4, Object.keys(ASSIGNED)),

  assignChild: step<ChildArgs>({
    weight: 5,
    choose(world, random) {
      const owner = anInstance(world, random, ({ kind }) => kind.relations.some(({ list }) => !list));
      const { name, target } = random.pick(owner.kind.relations.filter(({ list }) => !list));
      return { on: owner.variable!, field: name, member: random.chance(0.25) ? null : aMember(world, random, target) };
    },
    sequel: ({ on }) => [['push', on]],
    print: ({ on, field, member }) => `${on}.${field} = ${member && printMember(member)}`,
    run: assignChild,
  }),

  /** Makes one change at both ends of an edge, as far as they are loaded. */
  relateBothEnds: step<ChildArgs & { member: Member }>({
    weight: 3,
    choose(world, random) {
      const twoSided = ({ kind }: Instance) => kind.relations.filter((each) => otherEnd(each, each.target));
      const owner = anInstance(world, random, (each) => twoSided(each).length > 0);
      const { name, target } = random.pick(twoSided(owner));
      return { on: owner.variable!, field: name, member: aMember(world, random, target) };
    },
    sequel: ({ on, member }, random) => [['push', random.pick([on, variableOf(member)])]],
    print: ({ on, field, member }) => `${on}.${field} gets ${printMember(member)}, whose other end gets ${on}`,
    run(world, { on, field, member }) {
      const relation = relationOf(world.instance(on).kind, field) ?? skip();
      give(world, { on, field, member });
      try {
        give(world, { on: variableOf(member), field: otherEnd(relation, relation.target)!.name, member: on });
      } catch (error) {
        if (!(error instanceof Skipped)) throw error;
      }
    },
  }),

  useEmptyChild: step<{ on: string; field: string }>({
    weight: 2,
    choose(world, random) {
      const [owner, { relation }] = aSlot(
        world,
        random,
        (slot) => !!slot.relation.madeOnUse && slot.entries.length === 0,
      );
      return { on: owner.variable!, field: relation.name };
    },
    print: ({ on, field }, number) => `(${field}${number} = ${on}.${field}).name = '${field}${number}'`,
    run(world, { on, field }) {
      const owner = world.instance(on);
      const slot = owner.slots[field]?.entries.length === 0 ? owner.slots[field] : skip();
      const [child, name] = [newInstance(slot.relation.target), `${field}${world.step}`];
      child.values.name = text(name);
      follow(owner, slot, [world.hold(child, Object.assign(owner.real[field], { name }))]);
    },
  }),

  /** Gives members of one list to another, and mostly takes them out of the first. */
  move: step<{ from: string; field: string; to: string; into: string; count: number; leave: boolean }>({
    weight: 7,
    choose(world, random) {
      const [from, { relation, entries }] = aSlot(
        world,
        random,
        (slot) => !!slot.relation.list && slot.entries.length > 0,
      );
      const [to, other] = aSlot(
        world,
        random,
        (slot) => slot.entries !== entries && !!slot.relation.list && slot.relation.target === relation.target,
      );
      const [count, leave] = [1 + random.below(Math.min(2, entries.length)), random.chance(0.3)];
      return { from: from.variable!, field: relation.name, to: to.variable!, into: other.relation.name, count, leave };
    },
    sequel: ({ from, to, leave }, random) =>
      leave || random.chance(0.7)
        ? [
            [leave ? 'remove' : 'push', from],
            ['push', to],
          ]
        : [
            ['push', to],
            ['push', from],
          ],
    print: ({ from, field, to, into, count, leave }) =>
      `${to}.${into}.push(...${from}.${field}.${leave ? 'slice' : 'splice'}(0, ${count}))`,
    run(world, { from, field, to, into, count, leave }) {
      const [receiver, giver] = [world.instance(to), world.instance(from)];
      const [source, target] = [giver.slots[field] ?? skip(), receiver.slots[into] ?? skip()];
      const members = membersFor(
        world,
        receiver,
        target.relation,
        source.entries.slice(0, count).map(({ member }) => member.variable!),
      );
      world.instance(to);
      world.instance(from);
      receiver.real[into].push(...giver.real[field][leave ? 'slice' : 'splice'](0, count));
      if (!leave) follow(giver, source, source.entries.slice(count));
      follow(receiver, target, [...target.entries, ...members]);
    },
  }),
};
