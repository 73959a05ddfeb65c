import { declaredLabels } from '../decorators/declarations.js';
import { nameProblem } from '../decorators/names.js';
import type { ModelSchema, NodeKind, PropertySchema, RelationSchema } from '../decorators/schema.js';
import { QueryError } from './errors.js';

/** A compiled statement. Values are only ever in `parameters`. */
export interface Statement {
  readonly text: string;
  readonly parameters: Readonly<Record<string, unknown>>;
}

/** A statement that changes data. */
export interface WriteStatement extends Statement {
  /** What to send in its place if it returns no row, which means that it has written nothing. */
  readonly otherwise?: () => Statement;
}

/** Pins the language version, since newer servers default to another. */
export const CYPHER_5 = 'CYPHER 5';

/** Options of a user's own statement may follow the pin, and need the word before them. */
const PINNED = /^CYPHER 5\n(?:MATCH|WITH|UNWIND|FOREACH) /;

/** For a server that knows no other version, where the pin only costs time. Its line stays, for the places in errors. */
export function unpinned(text: string): string {
  return PINNED.test(text) ? text.slice(CYPHER_5.length) : text;
}

/** A label, edge type or property name as it stands in a statement. */
export function quote(name: string): string {
  if (/^[A-Za-z_][A-Za-z0-9_]{0,254}$/.test(name)) return name;
  const problem = nameProblem(name);
  if (problem) throw new QueryError(`The name ${JSON.stringify(name.slice(0, 80))} ${problem}.`);
  return `\`${name.replaceAll('`', '``')}\``;
}

/** `:User:Admin`. All the labels are named, so that an index of any ancestor can serve. */
export function labelsOf(model: ModelSchema): string {
  return model.labels.map((label) => `:${quote(label)}`).join('');
}

/** `n.id`, under the id's stored name; for a keyless model, the node's element id. */
export function idOf(variable: string, { id }: NodeKind): string {
  return id.keyless ? `elementId(${variable})` : `${variable}.${quote(id.storedName)}`;
}

/**
 * `(n:User {id: …})`, where `id` is an expression. It is for `MATCH`. `labels` takes the place of the kind's own label.
 * The variable may be empty.
 */
export function nodeById(kind: NodeKind, variable: string, id: string, labels = `:${quote(kind.label)}`): string {
  if (!kind.id.keyless) return `(${variable}${labels} {${quote(kind.id.storedName)}: ${id}})`;
  const node = variable || 'byElementId';
  return `(${node}${labels} WHERE elementId(${node}) = ${id})`;
}

/** Names as a list of text. They have passed `nameProblem`, and so hold no backslash. */
const textList = (names: Iterable<string>): string =>
  `[${Array.from(names, (name) => `'${name.replaceAll("'", "\\'")}'`).join(', ')}]`;

/** The stored value of a property of the node or edge in `variable`. For `@Labels`, it is a list that is never null. */
export function propertyOf(
  variable: string,
  { storedName, labels }: Pick<PropertySchema, 'storedName' | 'labels'>,
): string {
  if (!labels) return `${variable}.${quote(storedName)}`;
  if (labels.allowed) return `[extraLabel IN ${textList(labels.allowed)} WHERE extraLabel IN labels(${variable})]`;
  const ofModels = textList([...declaredLabels()].filter((label) => nameProblem(label) === null));
  return `[extraLabel IN labels(${variable}) WHERE NOT (extraLabel IN ${ofModels} OR extraLabel STARTS WITH '_Holon')]`;
}

/**
 * `-[r:ADDRESS]->`, from the object that has the field to what it holds. `suffix` takes a length, as in `*1..3`.
 * That of an undirected relation has no head, and suits `MATCH` and `MERGE` but not `CREATE`.
 */
export function arrow(relation: Pick<RelationSchema, 'edgeType' | 'direction'>, variable = '', suffix = ''): string {
  return pointing(relation.direction, `[${variable}:${quote(relation.edgeType)}${suffix}]`);
}

/** An edge in square brackets, as an arrow in some direction. */
export function pointing(direction: RelationSchema['direction'], edge: string): string {
  return `${direction === 'in' ? '<' : ''}-${edge}-${direction === 'out' ? '>' : ''}`;
}

/** Hands out every variable and parameter name of one statement, so that none collides. */
export class Names {
  readonly parameters: Record<string, unknown> = {};
  #parameters = 0;
  #variables = 0;

  /** Parts of a statement that are compiled apart take different prefixes. */
  constructor(private readonly prefix = '') {}

  variable(stem = 'n'): string {
    return `${this.prefix}${stem}${this.#variables++}`;
  }

  /** Takes a value in the driver's form (see `encodeValue`), and returns `$name`. */
  parameter(value: unknown): string {
    return `$${this.parameterName(value)}`;
  }

  /** As `parameter`, and returns the bare name. */
  parameterName(value: unknown): string {
    const name = `${this.prefix}p${this.#parameters++}`;
    this.parameters[name] = value;
    return name;
  }

  statement(lines: readonly string[]): Statement {
    return { text: `${CYPHER_5}\n${lines.join('\n')}`, parameters: this.parameters };
  }
}
