import { changes, toXml } from 'holon-ogm';
import { documentValues, inDocument, Merge } from '../account/documents.js';
import { matching } from '../account/filter.js';
import { type Id, mayRenumber, type Node } from '../account/graph.js';
import { assign, type Entry, type Instance, isGone, newInstance, reachable } from '../account/memory.js';
import { Push } from '../account/push.js';
import { removeNodes } from '../account/remove.js';
import { printValues, type Value, type Values, WITHHELD } from '../account/values.js';
import { skip } from '../account/verdict.js';
import { expectSame } from '../compare/mismatch.js';
import { comparable, membersOf } from '../compare/objects.js';
import { classOf, type Real } from '../models/classes.js';
import { childrenOf, type Field, type Kind, lazyFields, relationOf } from '../models/kind.js';
import type { Random } from '../random.js';
import type { World } from '../world.js';
import { aChange, aKind, aNewMember, aNode, anInstance, naming } from './choices.js';
import { follow } from './lists.js';
import { step } from './step.js';

const pathTo = ({ name }: Kind, id: Id): string => `${name}/${encodeURIComponent(id)}`;

/** Sends a request, and throws a problem that it is answered with. */
async function request(world: World, method: string, path: string, body?: unknown): Promise<Real> {
  const headers = { Actor: world.actor, 'Content-Type': 'application/json' };
  const reply = await world.server.rest(
    new Request(`http://localhost/${path}`, { method, headers, body: JSON.stringify(body) }),
  );
  const content = JSON.parse((await reply.text()) || 'null');
  if (!reply.ok) throw Object.assign(new Error(`${reply.status} ${JSON.stringify(content)}`), { code: content.code });
  return content;
}

/** The object behind a route, which the default scope narrows. */
const routed = ({ view }: World, kind: Kind, id: Id): Node | undefined =>
  matching(view, kind, { model: kind.name }).find((node) => node.id === id);

/** A document converts a value to its field's type, and cannot name an object with no id, so neither reads back as it was. */
function skipUnlessPlain({ graph }: World): void {
  const isForeign = ({ type, foreign }: Field, value: Value) =>
    !['datetime', 'boolean'].includes(type) && foreign?.includes(value);
  const isOdd = ({ id, kinds, values }: Node) =>
    id === null ||
    kinds.length > 1 ||
    Object.entries(kinds[0].fields).some(
      ([name, field]) => isForeign(field, values[name]) || /\d{17}/.test(values[name] ?? ''),
    );
  if (graph.nodes.some(isOdd)) skip();
}

interface Route {
  model: string;
  name: string;
}

function aRoute(world: World, random: Random): Route {
  const kind = aKind(world, random, ({ owned }) => !owned);
  return { model: kind.name, name: aNode(world, random, kind) };
}

type Edit =
  | { readonly values: Values }
  | { readonly field: string; readonly change: 'shift' | 'reverse' }
  | { readonly field: string; readonly first: Values }
  | { readonly field: string; readonly add: { readonly $type: string; readonly name: string } };

function anEdit(world: World, random: Random, kind: Kind): Edit {
  const lists = childrenOf(kind).filter(({ list }) => list);
  if (lists.length === 0 || random.chance(0.4)) return { values: aChange(random, kind.fields) };
  const { name: field, target } = random.pick(lists);
  const { model, name } = aNewMember(world, random, target);
  return random.pick<Edit>([
    { field, change: random.pick(['shift', 'reverse'] as const) },
    { field, first: aChange(random, target.fields) },
    { field, add: { $type: model, name } },
  ]);
}

const named = (kind: Kind, name: string): Real => documentValues(kind.fields, naming(kind, name));

function edited(kind: Kind, original: Real, edit: Edit): Real {
  const document = structuredClone(original);
  if ('values' in edit) return { ...document, ...documentValues(kind.fields, edit.values) };
  document[edit.field] ??= [];
  const list = document[edit.field];
  if ('change' in edit) list[edit.change]();
  if ('add' in edit) list.push({ ...named(relationOf(kind, edit.field)!.target, edit.add.name), ...edit.add });
  if ('first' in edit)
    Object.assign(list[0] ?? skip(), documentValues(relationOf(kind, edit.field)!.target.fields, edit.first));
  return document;
}

function printEdit(edit: Edit): string {
  if ('values' in edit) return printValues(edit.values);
  if ('change' in edit) return `${edit.field}.${edit.change}()`;
  return 'add' in edit
    ? `${edit.field}.push(${JSON.stringify(edit.add)})`
    : `${edit.field}[0] given ${printValues(edit.first)}`;
}

function send(world: World, kind: Kind, document: Real, via: 'PATCH' | 'POST' | 'fromJson'): Promise<boolean> {
  skipUnlessPlain(world);
  return world.attempt({
    predict(context) {
      if (via === 'PATCH' && !routed(world, kind, document.id))
        return context.verdict.must('there is no such object', 'NOT_FOUND');
      const root = new Merge(context, world.family).object(kind, document);
      if (root) new Push(context, [root], via !== 'fromJson');
      // `fromJson` pulls the whole aggregate, so its push may renumber what the document does not name.
      const node = via === 'fromJson' && root && context.view.graph.find(kind, document.id);
      if (node) mayRenumber(node);
      // REST does not show the error of a hook.
      if (context.verdict.codes.has('HOOK')) skip();
    },
    async call() {
      if (via === 'fromJson') return (await classOf(kind).fromJson(JSON.stringify(document))).push();
      return request(world, via, via === 'POST' ? kind.name : pathTo(kind, document.id), document);
    },
  });
}

/** The members that a loaded list holds after an edit of the document that names them by id. */
function mergeList(world: World, owner: Instance, edit: Edit & { field: string }): void {
  const slot = owner.slots[edit.field];
  const next: (Entry | Instance)[] = slot.entries.map(({ member }) => member);
  if ('change' in edit) next[edit.change]();
  if ('first' in edit) assign(slot.entries[0].member, edit.first);
  if ('add' in edit) {
    const added = newInstance(world.kind(edit.add.$type));
    assign(added, naming(added.kind, edit.add.name));
    next.push(world.hold(added, membersOf(owner.real, slot.relation)!.at(-1)));
  }
  follow(owner, slot, next);
}

/** Documents and the REST API. A reply that is kept can be sent back later, and more than once. */
export const documents = {
  get: step<Route>({
    weight: 2,
    choose: aRoute,
    sequel: () => [['sendBack'], ['sendBack']],
    print: ({ model, name }, number) => `reply${number} = GET /${model}/idOf(${name}), with its children`,
    async run(world, { model, name }) {
      const [kind, id] = [world.kind(model), world.idOf(name)];
      const [node, relations] = [routed(world, kind, id), childrenOf(kind)];
      skipUnlessPlain(world);
      const include = [...relations.map((each) => each.name), ...lazyFields(kind)];
      const query = include.length > 0 ? `include=${include}` : 'depth=0';
      const reply = await request(world, 'GET', `${pathTo(kind, id)}?${query}`).catch((error) => error.code);
      if (!node) return expectSame('REST shows an object that it should not', name, reply, 'NOT_FOUND');
      for (const [field, description] of Object.entries(kind.fields)) {
        const value = world.view.value(node, field);
        expectSame(
          'REST gives a wrong value',
          `${name}.${field}`,
          description.type === 'labels' ? comparable(description, reply[field]) : reply[field],
          value === WITHHELD ? undefined : inDocument(description, value),
        );
      }
      for (const relation of relations) {
        const ids = [reply[relation.name] ?? []].flat().map((each) => each.id);
        expectSame(
          'REST gives wrong members',
          `${name}.${relation.name}`,
          ids,
          world.view.members(node, relation).map(({ to }) => to.id),
        );
      }
      world.documents.set(`reply${world.step}`, { model, reply });
    },
  }),

  sendBack: step<{ reply: string; edit: Edit; via: 'PATCH' | 'fromJson' }>({
    weight: 5,
    choose(world, random) {
      const [reply, { model }] = random.early([...world.documents].reverse());
      return { reply, edit: anEdit(world, random, world.kind(model)), via: random.chance(0.65) ? 'PATCH' : 'fromJson' };
    },
    print: ({ reply, edit, via }) =>
      `${via === 'PATCH' ? via : 'fromJson and push'} ${reply}, edited by ${printEdit(edit)}`,
    run(world, { reply: variable, edit, via }) {
      const { model, reply } = world.documents.get(variable) ?? skip();
      return send(world, world.kind(model), edited(world.kind(model), reply, edit), via);
    },
  }),

  patch: step<Route & { values: Values }>({
    weight: 1.5,
    choose(world, random) {
      const route = aRoute(world, random);
      return { ...route, values: aChange(random, world.kind(route.model).fields) };
    },
    print: ({ model, name, values }) => `PATCH /${model}/idOf(${name}) ${printValues(values)}`,
    run: (world, { model, name, values }) =>
      send(world, world.kind(model), edited(world.kind(model), { id: world.idOf(name) }, { values }), 'PATCH'),
  }),

  post: step<{ model: string; edit: Edit }>({
    weight: 0.7,
    choose(world, random) {
      const kind = aKind(world, random, ({ owned }) => !owned);
      return { model: kind.name, edit: anEdit(world, random, kind) };
    },
    print: ({ model, edit }, number) => `POST /${model} { name: 'posted${number}' }, edited by ${printEdit(edit)}`,
    run: (world, { model, edit }) =>
      send(
        world,
        world.kind(model),
        edited(world.kind(model), named(world.kind(model), `posted${world.step}`), edit),
        'POST',
      ),
  }),

  delete: step<Route>({
    weight: 0.4,
    choose: aRoute,
    print: ({ model, name }) => `DELETE /${model}/idOf(${name})`,
    run(world, { model, name }) {
      const id = world.idOf(name);
      const node = routed(world, world.kind(model), id);
      return world.attempt({
        predict: (context) =>
          node ? removeNodes(context, [node]) : context.verdict.must('there is no such object', 'NOT_FOUND'),
        call: () => request(world, 'DELETE', pathTo(world.kind(model), id)),
      });
    },
  }),

  /** A document changes an object that the program holds. One that is `spoilt` is refused, and changes nothing. */
  mergeInto: step<{ on: string; edit: Edit; spoilt: boolean }>({
    weight: 4,
    choose(world, random) {
      const { variable, kind } = anInstance(world, random);
      return { on: variable!, edit: anEdit(world, random, kind), spoilt: random.chance(0.2) };
    },
    sequel: ({ on }) => [['push', on]],
    print: ({ on, edit, spoilt }) =>
      `await fromJson(the ids of its members, edited by ${printEdit(edit)}${spoilt ? " and { rank: 'x' }" : ''}, { into: ${on} })`,
    async run(world, { on, edit, spoilt }) {
      const owner = world.instance(on);
      const { kind, real, status } = owner;
      const slot = 'field' in edit ? (owner.slots[edit.field] ?? skip()) : undefined;
      const members = slot?.entries.map(({ member }) => member) ?? [];
      // An id must name one stored instance among all that the object leads to.
      const isNamed = (member: Instance) =>
        member.status === 'stored' &&
        member.id !== null &&
        member.real.id === member.id &&
        !isGone(world.graph, member) &&
        (!member.kind.owned || members.filter((each) => each === member).length === 1) &&
        reachable([owner]).every(
          (each) => each === member || each.id !== member.id || each.kind.labels[0] !== member.kind.labels[0],
        );
      if ((status !== 'new' && status !== 'stored') || !members.every(isNamed) || (slot && !slot.read)) skip();
      // Only beside an `id` is a key a new one.
      const isRenamed = 'values' in edit && kind.key !== undefined && kind.key in edit.values;
      if (isRenamed && (status === 'new' || real.id !== owner.id)) skip();
      const ids = slot && { [slot.relation.name]: members.map(({ id }) => ({ id })) };
      const document = {
        ...edited(kind, { ...ids, ...(isRenamed && { id: owner.id }) }, edit),
        ...(spoilt && { rank: 'x' }),
      };
      const result = await classOf(kind)
        .fromJson(JSON.stringify(document), { into: real })
        .catch((error: Real) => error);
      if (result instanceof Error && !spoilt) throw result;
      expectSame(
        'a document merged into an object ends wrongly',
        on,
        result === real ? 'merged' : result.code,
        spoilt ? 'INVALID_DOCUMENT' : 'merged',
      );
      if (spoilt) return;
      if ('values' in edit) assign(owner, edit.values);
      else mergeList(world, owner, edit);
    },
  }),

  /** What is written as a document reads back with no change. */
  roundTrip: step<Route & { format: 'Json' | 'Xml' }>({
    weight: 1,
    choose: (world, random) => ({ ...aRoute(world, random), format: random.pick(['Json', 'Xml'] as const) }),
    print: ({ model, name, format }) =>
      `await (await ${model}.from${format}(to${format}(await ${model}.findById(idOf(${name}))))).push()`,
    run(world, { model, name, format }) {
      const [kind, id] = [world.kind(model), world.idOf(name)];
      if (!routed(world, kind, id)) skip();
      skipUnlessPlain(world);
      return world.attempt({
        predict: () => undefined,
        async call() {
          const found = await classOf(kind).findById(id);
          const read = await classOf(kind)[`from${format}`](format === 'Xml' ? toXml(found) : JSON.stringify(found));
          expectSame('a document reads back changed', name, changes(read), {});
          await read.push();
        },
      });
    },
  }),
};
