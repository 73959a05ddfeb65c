import { countEdgeProperties } from '../../../cypher/survey/census.js';
import { upperSnakeCase } from '../../../decorators/names.js';
import type { Connection } from '../../session/connection.js';
import { checkDefinitions } from '../generator/definitions/check.js';
import { type Definitions, emptyDefinitions, type ModelDefinition } from '../generator/definitions/shape.js';
import { storedIndexes } from '../migrations/indexes.js';
import { namingFields, numberingFields } from '../naming-fields.js';
import { countProperties, labelled, takeCensus } from './census.js';
import { groupOptions } from './groups.js';
import { findKinds, type Kind, kindsOfNode, lineOf } from './hierarchy.js';
import { idOption, type Survey } from './keys.js';
import { fieldName, modelName, pascalCase } from './names.js';
import { propertyFields } from './properties.js';
import { childNames, type Ends, parentNames } from './relation-names.js';
import { findShape } from './relation-shape.js';
import { findRelations, isOwned, leadsBack, type Relation } from './relations.js';

/** What a graph looks like as models. */
export interface Introspection {
  readonly definitions: Definitions;
  /** What could not be mapped, and what was guessed. */
  readonly notes: readonly string[];
}

/** The definitions while they are put together. */
interface Draft extends Survey {
  readonly kinds: readonly Kind[];
  readonly relations: readonly Relation[];
  readonly models: Map<Kind, ModelDefinition>;
  readonly modelNames: Set<string>;
  /** The stored properties that each model maps, its id included. */
  readonly mapped: Map<Kind, Set<string>>;
}

/** The names that a new field of this model must avoid: those of its ancestors and of its subclasses. */
function takenNames({ models }: Draft, kind: Kind): Set<string> {
  const related = [...models].filter(([other]) => lineOf(kind).includes(other) || lineOf(other).includes(kind));
  return new Set(related.flatMap(([, { fields }]) => fields.map(({ name }) => name)));
}

/** The first of the names that a new field of this model can have as it is, or else one like the last. */
function freeName(draft: Draft, kind: Kind, names: readonly string[]): string {
  const given = names.map((name) => fieldName(name, takenNames(draft, kind)));
  return given.find((name, at) => name === names[at]) ?? given.at(-1)!;
}

/** The counts of the properties that a model declares. One that only one subclass has belongs there. */
function ownProperties({ census, kinds }: Draft, kind: Kind, mapped: ReadonlySet<string>) {
  const below = labelled(census.properties, kind.label).filter(({ property }) => !mapped.has(property));
  const classOf = (labels: readonly string[]) =>
    kindsOfNode(kinds, labels).find((each) => lineOf(each).includes(kind))!;
  return below.filter(({ property }) => {
    const branches = below
      .filter((each) => each.property === property)
      .map(({ labels }) => lineOf(classOf(labels))[lineOf(kind).length]);
    return branches.includes(undefined as never) || new Set(branches).size > 1 || property === kind.key?.property;
  });
}

async function addModel(draft: Draft, kind: Kind, name: string): Promise<void> {
  const { models, notes } = draft;
  const { label, above, key, extraLabels } = kind;
  const model: ModelDefinition = { name, ...(name !== label && { label }), fields: [] };
  const mapped = new Set(above ? draft.mapped.get(above) : []);
  const id = above ? undefined : await idOption(draft, kind, name);
  if (above) model.extends = models.get(above)!.name;
  else if (isOwned(kind, draft.relations)) Object.assign(model, { persistent: false }, key && { keepId: true });
  if (id !== undefined && id !== 'key') model.id = id;
  if (key && id !== 'key') mapped.add(key.property);

  const own = ownProperties(draft, kind, mapped);
  const indexes = draft.indexes.filter((each) => each.label === label);
  const found = propertyFields(name, own, { owner: name, taken: takenNames(draft, kind), indexes, notes });
  // What an object is known by comes first, as a person would have it.
  const fields = [...new Set([...numberingFields([model], found), ...namingFields([model], found), ...found])];
  const at = fields.findIndex((field) => (field.storedName ?? field.name) === key?.property);
  if (at >= 0) {
    const [{ unique: _, ...field }] = fields.splice(at, 1);
    fields.unshift({ ...field, naturalKey: true });
  }
  model.fields = fields;
  for (const { property } of own) mapped.add(property);
  draft.mapped.set(kind, mapped);
  models.set(kind, model);

  if (extraLabels.length > 0) {
    const field = freeName(draft, kind, ['labels']);
    fields.push({
      name: field,
      kind: 'property',
      type: 'string',
      list: true,
      labels: true,
      enum: extraLabels.toSorted(),
    });
  }
  const line = lineOf(kind).map((each) => models.get(each)!);
  const properties = line.flatMap((each) => each.fields.filter((field) => field.kind === 'property'));
  const searched = new Set(line.flatMap(({ fulltext = {} }) => Object.keys(fulltext)));
  Object.assign(model, groupOptions(model, properties, indexes, searched));
}

function endsOf({ relations, models }: Draft, relation: Relation): Ends {
  const bases = ({ parent, child }: Relation): Kind[] => [lineOf(parent)[0], lineOf(child)[0]];
  const [parent, child] = bases(relation);
  const others = relations.filter((each) => each !== relation);
  return {
    type: relation.edges.type,
    parent: models.get(relation.parent)!.name,
    child: models.get(relation.child)!.name,
    only: parent !== child && !others.some((each) => bases(each).includes(parent) && bases(each).includes(child)),
    varied: others.some((each) => each.edges.type === relation.edges.type && bases(each)[0] === parent),
  };
}

/** Adds the child field, and the parent field that mirrors it. Returns the edge model, if the edges have properties. */
async function addRelation(draft: Draft, relation: Relation): Promise<ModelDefinition[]> {
  const { connection, relations, notes } = draft;
  const { type, direction } = relation.edges;
  const [parent, child] = [draft.models.get(relation.parent)!, draft.models.get(relation.child)!];
  const owned = isOwned(relation.child, relations);
  const [ends, shape] = [endsOf(draft, relation), await findShape(draft, relation, owned)];
  const name = freeName(draft, relation.parent, childNames(ends, shape.childList));
  const where = `${parent.name}.${name}`;
  const counts = await countProperties(connection, countEdgeProperties(relation.edges), 'edge');
  const fields = propertyFields(where, counts, { owner: 'Edge', taken: new Set(), indexes: [], notes });
  const edge = fields.length > 0 ? modelName(`${pascalCase(type)}Edge`, draft.modelNames) : undefined;
  if (relation.marked && !owned) {
    notes.push(`${where} is marked as owning, but other edges lead to ${child.name} too. It is mapped as shared.`);
  }
  parent.fields.push({
    name,
    kind: 'child',
    target: child.name,
    ...(shape.childList ? { list: true, ...(!shape.ordered && { ordered: false }) } : { nullable: true }),
    ...(upperSnakeCase(name) !== type && { edgeType: type }),
    ...(direction && { direction }),
    ...(!owned && leadsBack(relation, relations) && { lazy: true }),
    ...(edge && { edge }),
  });
  const inverse = freeName(draft, relation.child, parentNames(ends, name, shape.parentList));
  child.fields.push({
    name: inverse,
    kind: 'parent',
    target: parent.name,
    field: name,
    ...(shape.parentList && { list: true }),
  });
  notes.push(...shape.notes(where, `${child.name}.${inverse}`));
  return edge ? [{ name: edge, kind: 'edge', fields }] : [];
}

/**
 * Works out definitions whose classes read and update the graph as it is, and call for no index or constraint that it
 * lacks. It only reads.
 */
export async function introspect(
  connection: Connection,
  onProgress?: (done: number, total: number) => void,
): Promise<Introspection> {
  const [census, indexes] = [await takeCensus(connection), await storedIndexes(connection)];
  const survey: Survey = { connection, census, indexes, notes: [] };
  const { notes } = survey;
  const kinds = findKinds(survey);
  const relations = findRelations(census, kinds, notes);
  const draft: Draft = { ...survey, kinds, relations, models: new Map(), modelNames: new Set(), mapped: new Map() };
  // Labels that are class names already are given out first, so that they keep their spelling.
  const unchanged = ({ label }: Kind): number => Number(modelName(label, new Set()) === label);
  const names = new Map(
    kinds
      .toSorted((a, b) => unchanged(b) - unchanged(a))
      .map((kind) => [kind, modelName(kind.label, draft.modelNames)]),
  );
  for (const kind of kinds) await addModel(draft, kind, names.get(kind)!);
  const models = [...draft.models.values()];
  for (const [at, relation] of relations.entries()) {
    onProgress?.(at, relations.length);
    models.push(...(await addRelation(draft, relation)));
  }
  models.sort((a, b) => (a.name < b.name ? -1 : 1));
  return { definitions: checkDefinitions({ ...emptyDefinitions(), models }), notes };
}
