import { randomUUID } from 'node:crypto';
import type { ModelSchema, PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { documentValue } from '../documents/field-value.js';
import { NotFoundError, type Problem, UsageError, ValidationError } from '../errors.js';
import { describeObject } from '../state/aggregates.js';
import { addTo } from '../state/appearances.js';
import { lostLinks, type RelationChange } from '../state/diff.js';
import { encodeProperty } from '../state/encode-property.js';
import { sameMembers, targetsOf } from '../state/held.js';
import { membersOf, NO_LINKS, slotOf } from '../state/slots.js';
import type { Id } from '../state/state.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { idProblem, relationProblem } from '../validation/field-problems.js';
import { pathIn } from '../writing/validate-graph.js';
import type { Visit, Walk } from '../writing/walk.js';
import type { FileSet } from './file-set.js';
import {
  EMPTY_OBJECT,
  type JsonHolder,
  type JsonNode,
  laidOver,
  listOf,
  nodeAt,
  nodeOf,
  type SameLeaf,
  treeOf,
  withNode,
} from './json-tree.js';
import { keysOf, TYPE_KEY } from './layout.js';
import { linkTo, origins } from './origin.js';
import type { Reference, Row } from './table.js';
import type { UsedIds } from './used-ids.js';

/** A row as it is to be written. */
export interface Draft extends Reference {
  readonly node: JsonHolder;
  /** Makes the object, and what it owns, agree with the row that this has become. */
  adopt(row: Row): void;
}

/** A place in a relation, and the object in memory that stands there, if any. */
interface Member {
  readonly node: JsonNode;
  readonly adopt?: Draft['adopt'];
}

const isSameText: SameLeaf = (text, before) => text.startsWith('"') && JSON.parse(text) === JSON.parse(before);

/** A bigint is written as text, but another program may have written it as a number. */
const isSameValue: SameLeaf = (text, before) =>
  text === `"${before}"` || Object.is(JSON.parse(text), JSON.parse(before));

/** Writes the changes of a walk into the text of their rows. */
export class Drafts {
  readonly #ids = new Map<Stateful, Id>();

  constructor(
    private readonly walk: Walk,
    private readonly fileSet: FileSet,
    used: UsedIds,
  ) {
    const created = walk.changed.filter(({ create, state }) => create && state.model.keepId);
    for (const visit of created) this.#refuse(visit, idProblem(visit.object));
    for (const { object, state } of created) used.note(state.model, fieldsOf(object).id);
    for (const { object, state } of created) {
      const { model } = state;
      const id = fieldsOf(object).id ?? (model.id.generator === 'uuid' ? randomUUID() : used.next(model));
      this.#ids.set(object, id as Id);
    }
  }

  /** The row of an object. `declared` is the class that a row in its place has unless it names another. */
  of(object: Stateful, declared: ModelSchema): Draft {
    const visit = this.walk.visits.get(object)!;
    const { state, create, place } = visit;
    const { model } = state;
    const id = this.#ids.get(object) ?? state.id!;
    if (!create && fieldsOf(object).id !== state.id) {
      throw new UsageError(`${pathIn(this.walk, visit, 'id')}: the id of ${describeObject(object)} cannot be changed.`);
    }
    let node = origins.get(object)?.node ?? EMPTY_OBJECT;
    if (model !== declared && !nodeAt(node, [TYPE_KEY])) node = withNode(node, [TYPE_KEY], nodeOf(model.label));
    if (create && model.keepId) node = withNode(node, keysOf(model.id), nodeOf(id));
    for (const property of create ? model.properties : visit.properties)
      node = this.#withProperty(node, visit, property);
    const adoptions: ((row: Row) => void)[] = [];
    for (const relation of model.relations) {
      const members = membersOf(object, relation);
      const change = visit.relations.find((each) => each.relation === relation);
      if (!members || (!change && !relation.owned && state.status !== 'dropped')) continue;
      this.#refuse(visit, change ? relationProblem(object, relation) : null);
      const held = change?.members ?? [...members];
      const places = this.#places(visit, relation, held, change);
      const before = nodeAt(node, keysOf(relation));
      const nodes = places.map((each) => each.node);
      const value = relation.list ? listOf(nodes, before) : (nodes[0] ?? nodeOf(null));
      if (nodes.length > 0 || (before && (change || create))) node = withNode(node, keysOf(relation), value);
      adoptions.push((row) => {
        slotOf(object, relation).links = held.length > 0 ? held.map(linkTo) : NO_LINKS;
        for (const [at, { adopt }] of places.entries()) adopt?.(row.children[relation.position][at] as Row);
      });
    }
    const adopt = (row: Row): void => {
      // The slots of a new object that are missing stand for empty relations, which on a stored one they do not.
      for (const relation of state.status === 'new' ? model.relations : []) slotOf(object, relation);
      Object.assign(state, { status: 'stored', id: row.id, stored: row.stored, pristine: null });
      if (place?.relation.owned) state.heldBy = { owner: place.from.object, relation: place.relation };
      fieldsOf(object).id = row.id;
      origins.set(object, row);
      for (const each of adoptions) each(row);
    };
    return { id, node, adopt };
  }

  /** A hook may have spoilt what validation has passed. */
  #refuse(visit: Visit, problem: Problem | null): void {
    if (problem) throw new ValidationError([{ ...problem, path: pathIn(this.walk, visit, problem.path) }]);
  }

  #withProperty(node: JsonHolder, visit: Visit, property: PropertySchema): JsonHolder {
    const value = fieldsOf(visit.object)[property.name] ?? null;
    const before = nodeAt(node, keysOf(property));
    if (value === null && !before) return node;
    const raw = encodeProperty(visit.object, property, (name) => pathIn(this.walk, visit, name));
    const isJson = raw !== null && TYPES[property.type].written === 'json';
    const now = isJson
      ? treeOf(property.list ? `[${raw}]` : (raw as string)).root
      : nodeOf(documentValue(visit.object, property));
    return withNode(node, keysOf(property), laidOver(now, before, isJson ? isSameText : isSameValue));
  }

  #place(visit: Visit, { owned, target, name }: RelationSchema, member: Stateful, old: readonly Reference[]): Member {
    if (owned) return this.of(member, target);
    const id = this.#ids.get(member) ?? stateOf(member).id!;
    const known = old.find((each) => each.id === id);
    if (known || this.#ids.has(member) || this.fileSet.row(target, id)) return { node: known?.node ?? nodeOf(id) };
    throw new NotFoundError(
      `${pathIn(this.walk, visit, name)}: ${describeObject(member)} was removed, so nothing can link to it.`,
    );
  }

  /** In a list that is only partly loaded, the others keep their places and new members come last. */
  #places(visit: Visit, relation: RelationSchema, members: readonly Stateful[], change?: RelationChange): Member[] {
    const old = origins.get(visit.object)?.children[relation.position] ?? [];
    const place = (member: Stateful): Member => this.#place(visit, relation, member, old);
    if (slotOf(visit.object, relation).nextPosition === undefined) return members.map(place);
    const keyOf = (member: Stateful): unknown => (relation.owned ? origins.get(member) : stateOf(member).id);
    const lost = (change ? lostLinks(change) : []).map(({ target }) => keyOf(target));
    const kept = members.filter((_, at) => !change || change.matched[at]);
    const staying = old.filter((each) => {
      const at = lost.indexOf(relation.owned ? each : each.id);
      return at < 0 || lost.splice(at, 1).length === 0;
    });
    const free = new Map<unknown, number[]>();
    for (const [at, each] of staying.entries()) addTo(free, relation.owned ? each : each.id, at);
    const present = new Map(kept.map((member) => [free.get(keyOf(member))?.shift() ?? -1, member]));
    present.delete(-1);
    const matched = new Set(change?.matched);
    const asLoaded = change ? targetsOf(change.links.filter((link) => matched.has(link))) : kept;
    const places = staying.map(({ node }): Member => ({ node }));
    // Members that the application has reordered exchange their places.
    const order = sameMembers(kept, asLoaded) ? [...present.keys()] : [...present.keys()].sort((a, b) => a - b);
    for (const [nth, member] of [...present.values()].entries()) places[order[nth]] = place(member);
    return [...places, ...members.filter((_, at) => change && !change.matched[at]).map(place)];
  }
}
