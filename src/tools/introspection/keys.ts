import type { WantedIndex } from '../../../cypher/indexes.js';
import { judgeKey } from '../../../cypher/survey/census.js';
import { nameProblem } from '../../../decorators/names.js';
import type { Connection } from '../../session/connection.js';
import type { ModelDefinition } from '../generator/definitions/shape.js';
import { isHolons } from '../migrations/indexes.js';
import { type Census, labelled, plainRows, total } from './census.js';

/** A property that a constraint keeps unique, and that every node of a label has. */
export interface Key {
  readonly property: string;
  readonly type: 'integer' | 'string';
  /** The constraint is one that Holon made. */
  readonly own: boolean;
}

/** What is known of a graph before any model is made of it. */
export interface Survey {
  readonly connection: Connection;
  readonly census: Census;
  readonly indexes: readonly WantedIndex[];
  readonly notes: string[];
}

/** How much a name sounds like that of a label's key. 0 is not at all. */
function keyRank(label: string, property: string): number {
  const letters = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  if (property === 'id') return 3;
  if (['id', 'uuid', 'guid', `${letters(label)}id`].includes(letters(property))) return 2;
  return Number(/^(key|code|slug|sku|isbn|email|username|name|title)$/i.test(property));
}

const byRank = (label: string, properties: readonly string[]): string[] =>
  [...new Set(properties)].sort().sort((a, b) => keyRank(label, b) - keyRank(label, a));

function constrained({ indexes }: Survey, label: string): WantedIndex[] {
  return indexes.filter((each) => each.label === label && each.index.kind === 'unique' && each.properties.length === 1);
}

/** The type of a property as a key, or why it cannot be one. */
function keyType({ census }: Survey, label: string, property: string): Key['type'] | { readonly problem: string } {
  const counts = labelled(census.properties, label).filter((each) => each.property === property);
  const missing = total(labelled(census.nodes, label)) - total(counts);
  if (nameProblem(property)) return { problem: `its name ${nameProblem(property)}` };
  if (missing > 0) return { problem: `the nodes that lack it would not be seen (${missing} found)` };
  if (counts.every(({ type }) => type === 'STRING')) return 'string';
  if (counts.every(({ type, large }) => type === 'INTEGER' && !large)) return 'integer';
  return { problem: 'its values are not all text, nor all whole numbers below 2^53' };
}

/** The key of a label. Only a constraint gives one, since `connect` would make any that is missing. */
export function findKey(survey: Survey, label: string): Key | null {
  const constraints = constrained(survey, label);
  for (const property of byRank(
    label,
    constraints.map((each) => each.property),
  )) {
    const type = keyType(survey, label, property);
    const own = constraints.some((each) => each.property === property && isHolons(each));
    if (typeof type === 'string') return { property, type, own };
  }
  return null;
}

async function judged({ connection }: Survey, label: string, property: string) {
  const [[distinct, uuids]] = await plainRows<[boolean, boolean]>(connection, judgeKey(label, property));
  return { distinct, uuids };
}

/** Why a model has no key, and which property could become one. */
async function keylessNote(survey: Survey, label: string, name: string): Promise<string> {
  const head = `${name} has no key ("id": false)`;
  for (const { property } of constrained(survey, label)) {
    const type = keyType(survey, label, property);
    if (typeof type === 'object') return `${head}: "${property}" has a unique constraint, but ${type.problem}.`;
  }
  const stored = labelled(survey.census.properties, label).map(({ property }) => property);
  for (const property of byRank(label, stored).filter((each) => keyRank(label, each) > 0)) {
    if (typeof keyType(survey, label, property) === 'object' || !(await judged(survey, label, property)).distinct)
      continue;
    const offer = 'If every program keeps it so, you can make it the key, which adds a constraint';
    return `${head}, since no constraint gives one. No value of "${property}" repeats today. ${offer}.`;
  }
  return `${head}, since no constraint gives one.`;
}

/**
 * The `id` option for the eldest model of a hierarchy, or `'key'` where the key is a field. Ids are generated only where
 * Holon has made them so far, since another system's numbers would collide with its own.
 */
export async function idOption(
  survey: Survey,
  { label, key }: { readonly label: string; readonly key: Key | null },
  name: string,
): Promise<ModelDefinition['id'] | 'key'> {
  const { census, notes } = survey;
  if (!key) {
    notes.push(await keylessNote(survey, label, name));
    return false;
  }
  const { property, type, own } = key;
  const others = constrained(survey, label).filter((each) => each.property !== property);
  if (others.length > 0 && property !== 'id') {
    notes.push(`${name}: "${property}" is taken as the key, though "${others[0].property}" is unique too.`);
  }
  const named = property === 'id' ? {} : { property };
  if (own && type === 'integer' && census.counted.includes(label))
    return property === 'id' ? undefined : { type, ...named };
  if (own && keyRank(label, property) > 1 && (await judged(survey, label, property)).uuids) {
    notes.push(`${name}: every "${property}" is a UUID, so Holon makes one for each new object.`);
    return property === 'id' ? 'uuid' : { type: 'uuid', ...named };
  }
  return property === 'id' ? { type, generate: false } : 'key';
}
