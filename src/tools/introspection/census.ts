import { decodeUntyped } from '../../../cypher/decode.js';
import type { Statement } from '../../../cypher/statement.js';
import {
  COUNT_EDGES,
  COUNT_LABELS,
  COUNT_PROPERTIES,
  COUNTED_LABELS,
  sampleValue,
} from '../../../cypher/survey/census.js';
import type { Connection } from '../../session/connection.js';

/** The nodes that have exactly these labels. */
export interface LabelCount {
  readonly labels: readonly string[];
  readonly count: number;
}

/** The values of one type under one property name. */
export interface PropertyCount extends LabelCount {
  readonly property: string;
  /** As Cypher names it, as in `LIST<STRING>`; or `BYTES`. */
  readonly type: string;
  /** An Integer among them does not fit a JavaScript number. */
  readonly large: boolean;
}

/** The edges of one type between two sets of labels. */
export interface EdgeCount {
  readonly start: readonly string[];
  readonly type: string;
  readonly end: readonly string[];
  /** The end that Holon has marked as the owner. */
  readonly owner: 'start' | 'end' | null;
  readonly count: number;
}

/** Counts over the whole graph. Nothing is sampled, so a rare property or type is never missed. */
export interface Census {
  readonly nodes: readonly LabelCount[];
  readonly properties: readonly PropertyCount[];
  readonly edges: readonly EdgeCount[];
  /** The labels for which Holon has counted ids. */
  readonly counted: readonly string[];
}

/** A statement's rows as plain values. */
export async function plainRows<Row>(connection: Connection, statement: Statement): Promise<Row[]> {
  return (await connection.repeatable('READ', statement)).map(decodeUntyped) as Row[];
}

/** Runs one of the statements that count properties. */
export async function countProperties(
  connection: Connection,
  statement: Statement,
  of: 'node' | 'edge',
): Promise<PropertyCount[]> {
  const counts: PropertyCount[] = [];
  type Row = [string[], string, string, number, boolean | null, string | null];
  for (const [labels, property, type, count, large, sample] of await plainRows<Row>(connection, statement)) {
    const [[value]] = sample ? await connection.repeatable('READ', sampleValue(of, sample, property)) : [[null]];
    const name = value instanceof Int8Array ? 'BYTES' : type.replaceAll(' NOT NULL', '');
    counts.push({ labels, property, type: name, count, large: large === true });
  }
  return counts;
}

/** Reads every node and edge once. */
export async function takeCensus(connection: Connection): Promise<Census> {
  const nodes = await plainRows<[string[], number]>(connection, COUNT_LABELS);
  const edges = await plainRows<[string[], string, string[], boolean, boolean, number]>(connection, COUNT_EDGES);
  return {
    nodes: nodes.map(([labels, count]) => ({ labels, count })),
    counted: (await plainRows<[string]>(connection, COUNTED_LABELS)).flat(),
    properties: await countProperties(connection, COUNT_PROPERTIES, 'node'),
    edges: edges.map(([start, type, end, owned, owner, count]) => {
      return { start, type, end, count, owner: owned ? 'start' : owner ? 'end' : null };
    }),
  };
}

/** The sum of the counts. */
export function total(counts: readonly { readonly count: number }[]): number {
  return counts.reduce((sum, { count }) => sum + count, 0);
}

/** The counts that are of nodes with this label. */
export function labelled<T extends LabelCount>(counts: readonly T[], label: string): T[] {
  return counts.filter(({ labels }) => labels.includes(label));
}

/** The members by key, with the keys in order, so that the same graph always gives the same file. */
export function grouped<T>(members: readonly T[], keyOf: (member: T) => string): Map<string, T[]> {
  const groups = new Map([...new Set(members.map(keyOf))].sort().map((key) => [key, [] as T[]]));
  for (const member of members) groups.get(keyOf(member))!.push(member);
  return groups;
}
