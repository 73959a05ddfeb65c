import { link, unlink } from 'holon-ogm';
import type { Link, Node } from '../account/graph.js';
import {
  assigned,
  copyEntries,
  type End,
  type Entry,
  type Instance,
  isSameObject,
  loadSlot,
  readInstance,
  slotChanged,
  takeOut,
  withOwned,
} from '../account/memory.js';
import { attach, detach, edgesBetween } from '../account/parents.js';
import { type Context, Push } from '../account/push.js';
import { checkKeyless, checkUnique, mayRefuse } from '../account/refusals.js';
import { dropOwned } from '../account/remove.js';
import { differing, looksSame, printValues, type Values } from '../account/values.js';
import { skip } from '../account/verdict.js';
import { compareEnds } from '../compare/ends.js';
import { Arrivals, membersOf, plainValues } from '../compare/objects.js';
import { noteLoaded, receive, settlePush } from '../compare/pushed.js';
import type { Real } from '../models/classes.js';
import { childOf, childrenOf, edgeFields, isA, isUnique, type Relation, relationOf } from '../models/kind.js';
import type { Random } from '../random.js';
import type { World } from '../world.js';
import { aChange, aMember, anInstance, type Member, memberFor, printMember } from './choices.js';
import { step } from './step.js';

function aList(world: World, random: Random): [Instance, Relation] {
  const lists = ({ kind }: Instance) => childrenOf(kind).filter(({ list }) => list);
  const owner = anInstance(world, random, (each) => each.status === 'stored' && lists(each).length > 0);
  return [owner, random.pick(lists(owner))];
}

/** `link` and `unlink` change a fresh copy of the object. The program's own follows, and stays stale if it was. */
function freshCopy(context: Context, owner: Instance): [Instance, Node] | [] {
  const { view, verdict } = context;
  const node = owner.status === 'stored' ? view.find(owner.kind, owner.id ?? skip()) : skip();
  if (!node) verdict.must('the object is not stored', 'NOT_FOUND');
  else checkKeyless(context, owner, node, 'written');
  return node ? [{ ...readInstance(view, node, owner.kind), origin: owner.origin }, node] : [];
}

function catchUp(world: World, owner: Instance, fresh: Instance): void {
  if (owner.version === fresh.version) world.current.add(owner);
}

const edgeOption = (relation: Relation, edge?: Values) => edge && { edge: plainValues(edgeFields(relation)!, edge) };
const printEdge = (edge?: Values) => (edge ? `, { edge: ${printValues(edge)} }` : '');
const hasValues = (values: Values, wanted: Values = {}) =>
  Object.keys(wanted).every((name) => looksSame(values[name], wanted[name]));

/** `link` and `unlink`, from either end. */
export const links = {
  link: step<{ on: string; field: string; member: Member; byId: boolean; edge?: Values }>({
    weight: 5,
    transactional: true,
    choose(world, random) {
      const [owner, { name, target, edge }] = aList(world, random);
      const member = aMember(world, random, target);
      const byId = !target.owned && typeof member === 'string' && random.chance(0.3);
      return {
        on: owner.variable!,
        field: name,
        member,
        byId,
        ...(edge && random.chance(0.8) && { edge: aChange(random, edge) }),
      };
    },
    sequel: () => [['changeList']],
    print: ({ on, field, member, byId, edge }) =>
      `await link(${on}, '${field}', ${printMember(member)}${byId ? '.id' : ''}${printEdge(edge)})`,
    run(world, { on, field, member, byId, edge }) {
      const owner = world.instance(on);
      const [relation, slot] = [relationOf(owner.kind, field) ?? skip(), owner.slots[field]];
      if (owner.status !== 'stored' || (slot ? !slot.read : membersOf(owner.real, relation))) skip();
      const target = memberFor(world, member);
      const isListed = slot && [...slot.entries, ...slot.read!].some((each) => each.member === target);
      if (!isA(target.kind, relation.target) || (byId && target.status !== 'stored')) skip();
      if (relation.owns && (isListed || withOwned(target).includes(owner))) skip();
      const isTarget = (each: Entry) => isUnique(relation) && isSameObject(each.member, target);
      // The docs do not say what becomes of a change in memory to the very edge that is linked.
      if (slot && slotChanged(slot) && [...slot.entries, ...slot.read!].some(isTarget)) skip();
      return world.attempt({
        predict(context) {
          const [fresh, node] = freshCopy(context, owner);
          if (!fresh) return void mayRefuse(context, target);
          if (context.view.isLocked(node!)) context.verdict.may('ACCESS_DENIED');
          const isTaken = relation.owns || target.status === 'new';
          const read = byId ? {} : target.read;
          const isPresent = ({ to }: Link) =>
            isUnique(relation) && to === context.view.graph.find(target.kind, target.id);
          const { entries } = loadSlot(context.view, fresh, node!, relation, isPresent);
          if (entries.length === 0)
            entries.push({ member: isTaken ? target : { ...target, values: read, read, slots: {} }, edge: {} });
          const [entry] = entries;
          for (const [name, value] of Object.entries(edge ?? {})) entry.edge[name] = assigned(entry.edge[name], value);
          return { fresh, entry, push: new Push(context, [fresh]) };
        },
        call: () => (link as Real)(owner.real, field, byId ? target.id : target.real, edgeOption(relation, edge)),
        settle(predicted) {
          const { fresh, entry, push } = predicted!;
          const stored = push.links.get(entry) ?? {
            key: entry.link!,
            values: entry.edge,
            to: world.graph.find(target.kind, target.id)!,
          };
          settlePush(world, push);
          catchUp(world, owner, fresh);
          const ends = [...push.ends, ...(byId ? [] : [[owner, relation, target] as const])];
          if (slot?.entries.some(isTarget)) {
            for (const each of [...slot.entries, ...slot.read!].filter(isTarget))
              Object.assign(each, { link: stored.key, edge: { ...each.edge, ...edge } });
            return compareEnds(world, ends);
          }
          const added: Entry = { member: target, link: stored.key, edge: { ...stored.values } };
          const real = slot ? membersOf(owner.real, relation)!.at(-1) : target.real;
          const known = new Set(world.held);
          if (relation.owns && real.id === stored.to.id) receive(world, owner, relation, added, stored.to, real);
          if (byId && slot)
            added.member = new Arrivals(world, (each) => !known.has(each)).object(real, stored.to, relation.target);
          // What a stale object is given may count as stale with it.
          if (!world.current.has(owner)) world.current.clear();
          slot?.entries.push(added);
          slot?.read?.push(...copyEntries([added]));
          compareEnds(world, ends);
        },
      });
    },
  }),

  unlink: step<{ on: string; field: string; member: string; byId: boolean; edge?: Values }>({
    weight: 4,
    transactional: true,
    choose(world, random) {
      const [owner, { name, target, edge: fields, owns }] = aList(world, random);
      const listed =
        owner.slots[name]?.entries.map(({ member }) => member) ?? world.held.filter(({ kind }) => isA(kind, target));
      const at = random.below(listed.length);
      const [property] = fields && !owns && random.chance(0.5) ? Object.keys(fields) : [];
      const edge = property && { edge: { [property]: owner.slots[name]?.entries[at]?.edge[property] ?? null } };
      return {
        on: owner.variable!,
        field: name,
        member: (listed[at] ?? skip()).variable!,
        byId: random.chance(0.3),
        ...edge,
      };
    },
    print: ({ on, field, member, byId, edge }) =>
      `await unlink(${on}, '${field}', ${member}${byId ? '.id' : ''}${printEdge(edge)})`,
    run(world, { on, field, member, byId, edge }) {
      const [target, owner] = [world.instance(member), world.instance(on)];
      const [relation, slot] = [relationOf(owner.kind, field) ?? skip(), owner.slots[field]];
      if (target.status !== 'stored' || target.id === null || (slot && !slot.read)) skip();
      return world.attempt({
        predict(context) {
          const [fresh, node] = freshCopy(context, owner);
          if (!fresh) return undefined;
          const all = context.view.edges(node!, relation).filter(({ to }) => to.id === target.id);
          const isAsStored = ({ link: key, edge: values }: Entry) =>
            all.some((each) => each.key === key && differing(values, each.values).length === 0);
          const held = [...(slot?.entries ?? []), ...(slot?.read ?? [])].filter((each) =>
            isSameObject(each.member, target),
          );
          // Which edges leave a loaded list is open where it no longer shows their stored values.
          if (edge && (!held.every(isAsStored) || (isUnique(relation) && all.length > 1))) skip();
          if (all.length > 0 && !byId) checkKeyless(context, target, all[0].to, 'linked');
          if (context.view.isLocked(node!)) context.verdict.may('ACCESS_DENIED');
          const isCut = ({ to, values }: Link) => to.id === target.id && hasValues(values, edge);
          const [found] = loadSlot(context.view, fresh, node!, relation, isCut).entries.splice(0);
          const isIt = (each: Instance) => found !== undefined && each.id === target.id && each.status === 'stored';
          const listed = (slot?.read ?? []).map((each) => each.member);
          // It may be in the list once more, or as another instance, without being stored there.
          if (
            slot?.entries.some(
              (each) => each.link === undefined && (isIt(each.member) || isSameObject(each.member, target)),
            )
          )
            skip();
          const gone = [...new Set([...(byId ? [] : [target]), ...listed].filter(isIt))];
          for (const each of relation.owns ? gone : [])
            dropOwned(context, each, context.view.graph.find(each.kind, each.id)!);
          takeOut(slot, (each) => (isIt(each.member) || gone.includes(each.member)) && hasValues(each.edge, edge));
          return { fresh, push: new Push(context, [fresh]) };
        },
        call: () => (unlink as Real)(owner.real, field, byId ? target.id : target.real, edgeOption(relation, edge)),
        settle(predicted) {
          catchUp(world, owner, predicted!.fresh);
          noteLoaded(world);
          compareEnds(world, byId || predicted!.push.ends.length === 0 ? [] : [[owner, relation, target]]);
        },
      });
    },
  }),

  /** Either call on a `@Parent` list changes the edges that it would on that parent's `@Child`. */
  linkParent: step<{ call: 'link' | 'unlink'; on: string; field: string; parent: string; edge?: Values }>({
    weight: 3,
    transactional: true,
    choose(world, random) {
      const lists = ({ kind }: Instance) => kind.relations.filter(({ list, inverseOf }) => list && inverseOf);
      const member = anInstance(world, random, (each) => each.status === 'stored' && lists(each).length > 0);
      const [relation, call] = [random.pick(lists(member)), random.pick(['link', 'unlink'] as const)];
      const listed = call === 'unlink' && member.slots[relation.name]?.entries.map((each) => each.member);
      const { variable } = random.pick(listed || world.held.filter(({ kind }) => isA(kind, relation.target)));
      const fields = edgeFields(relation);
      return {
        call,
        on: member.variable!,
        field: relation.name,
        parent: variable!,
        ...(fields && random.chance(0.5) && { edge: aChange(random, fields) }),
      };
    },
    print: ({ call, on, field, parent, edge }) => `await ${call}(${on}, '${field}', ${parent}${printEdge(edge)})`,
    run(world, { call, on, field, parent: variable, edge }) {
      const [parent, member] = [world.instance(variable), world.instance(on)];
      const relation = relationOf(member.kind, field) ?? skip();
      const child = childOf(relation);
      if ([parent, member].some(({ status, id }) => status !== 'stored' || id === null)) skip();
      if ([member.slots[field], parent.slots[child.name]].some((slot) => slot && slotChanged(slot))) skip();
      return world.attempt({
        predict(context) {
          const { view, verdict } = context;
          const [from, to] = [parent, member].map(({ kind, id }) => view.find(kind, id));
          const { lastKey } = view.graph;
          if (!from || !to)
            return call === 'link' ? verdict.must('an end is not stored', 'NOT_FOUND') : verdict.may('NOT_FOUND');
          checkKeyless(context, parent, from, 'written');
          checkKeyless(context, member, to, 'linked');
          if (view.isLocked(from)) verdict.may('ACCESS_DENIED');
          const cut = edgesBetween(from, child, to).filter(({ values }) => hasValues(values, edge));
          if (call === 'link') attach(context, from, child, to, edge ?? {});
          else detach(context, from, child, cut);
          checkUnique(context, lastKey);
          // An unlink that finds no edge may leave outdated objects as they are.
          return call === 'unlink' && cut.length === 0 ? 'found none' : undefined;
        },
        call: () =>
          ((call === 'link' ? link : unlink) as Real)(member.real, field, parent.real, edgeOption(relation, edge)),
        settle(foundNone) {
          const ends: End[] = [
            [member, relation, parent],
            [parent, child, member],
          ];
          // The next edge of a single child comes forward, maybe with an object that the account has not seen.
          if (!child.list && parent.slots[child.name]?.hasSpares) world.forget([parent]);
          compareEnds(world, foundNone ? [] : ends);
        },
      });
    },
  }),
};
