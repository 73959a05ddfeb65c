import { integer } from '../encode.js';
import type { Scope } from '../query/scope.js';
import type { Query } from '../query/tree.js';
import { returnObject } from '../read/find.js';
import type { Layout } from '../read/projection.js';
import type { Selection } from '../read/selection.js';
import { arrow, labelsOf, type Statement } from '../statement.js';
import { lock } from '../write/locks.js';
import type { Properties } from '../write/plan.js';
import { CONFIRM_LEADER } from '../write/write-mark.js';
import { applying, type Change, settingPairs } from './changes.js';
import { type KeyValues, keyPattern, lockOne, stillMatches } from './lock.js';
import {
  type Attempt,
  cancel,
  inquiredState,
  markedStatement,
  marking,
  markingChanges,
  notCancelled,
  rootState,
  stillUnderRoot,
  withRoot,
} from './marks.js';

/** A statement that returns one object, with the `rootState` of its aggregate as its one extra. */
export interface ObjectStatement extends Statement {
  readonly layout: Layout;
}

/** The object that a statement changes, and what is returned of it. */
export interface Subject {
  readonly query: Query;
  readonly selection: Selection;
}

/** What an upsert looks for, and what it stores if that is not there. Values are in the driver's form. */
export interface Creation {
  readonly key: KeyValues;
  readonly properties: Properties;
}

/** Follows the token in `_write` where an upsert has created its object. */
export const CREATED = '+';

const FIRST_VERSION = integer(1);

function returning(
  scope: Scope,
  subject: Subject,
  lines: string[],
  attempt: Attempt,
  rows?: object,
  state = rootState(scope, subject.query.model),
): ObjectStatement {
  const { text, layout } = returnObject(scope, subject.selection, 'n', [state]);
  return { ...markedStatement(scope, [...lines, text], attempt, rows), layout };
}

/** A push refuses an object that has loaded a required relation and finds it empty. */
function requiredRelations({ steps }: Selection): string[] {
  return steps.flatMap(({ relation }) =>
    relation.required && relation.kind === 'child'
      ? [`(NOT n${labelsOf(relation.model)} OR EXISTS { (n)${arrow(relation)}(${labelsOf(relation.target)}) })`]
      : [],
  );
}

function conditionsOf(scope: Scope, { query, selection }: Subject, change: Change): string {
  return [
    stillMatches(scope, query),
    ...stillUnderRoot(scope, query.model),
    notCancelled('n'),
    ...requiredRelations(selection),
    ...change.plain,
  ].join('\n  AND ');
}

const writing = ({ model }: Query, change: Change, pairs: string): string[] => [
  `WITH ${withRoot(model)}, ${pairs} AS changes`,
  ...applying(change),
  markingChanges(model),
];

/** Locks, changes and returns one object. It gives no row, and writes nothing, unless the change is plain. */
export function updateOne(scope: Scope, subject: Subject, change: Change, attempt: Attempt): ObjectStatement {
  const { query } = subject;
  const lines = [
    ...lockOne(scope, query),
    `  AND ${conditionsOf(scope, subject, change)}`,
    ...(change.certain && !change.stamped
      ? [settingPairs(change.pairs), marking(query.model)]
      : writing(query, change, change.pairs)),
  ];
  return returning(scope, subject, lines, attempt, change.rows);
}

/** As `updateOne`, for a shared object that is created if it is not there. MERGE locks the value's index entry. */
export function upsertOne(
  scope: Scope,
  subject: Subject,
  { key, properties }: Creation,
  change: Change,
  attempt: Attempt,
): ObjectStatement {
  const { query } = subject;
  const labels = query.model.superclass ? `found${labelsOf(query.model)}, ` : '';
  const unlessCreated = (otherwise: string, value: string): string =>
    `CASE n._write WHEN $rows.create._write THEN ${otherwise} ELSE ${value} END`;
  const lines = [
    `MERGE ${keyPattern('found', key, '$rows.key')} ON CREATE SET ${labels}found += $rows.create`,
    `${lock('found')} WITH collect(found) AS locked`,
    `WITH locked[0] AS n WHERE size(locked) = 1 AND ${unlessCreated('true', conditionsOf(scope, subject, change))}`,
    ...writing(query, change, unlessCreated('[]', change.pairs)),
  ];
  const marks = { _version: FIRST_VERSION, _write: attempt.token + CREATED, _HolonSent: integer(attempt.sent) };
  const rows = { ...change.rows, key: key.values, create: { ...properties, ...marks } };
  return returning(scope, subject, lines, attempt, rows);
}

/** For a write whose answer was lost: waits for it, keeps it from arriving later, and returns the object as it is. */
export function inquireOne(scope: Scope, subject: Subject, attempt: Attempt): ObjectStatement {
  const { query } = subject;
  const { model } = query;
  const still = [stillMatches(scope, query), ...stillUnderRoot(scope, model)].join(' AND ');
  const lines = [...lockOne(scope, query), `  AND ${still}`, cancel(model), `WITH ${withRoot(model)}`, CONFIRM_LEADER];
  return returning(scope, subject, lines, attempt, {}, inquiredState(scope, model));
}
