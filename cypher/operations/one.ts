import { Choices } from '../choices.js';
import { integer } from '../encode.js';
import { remembered } from '../query/remembered.js';
import type { Scope } from '../query/scope.js';
import type { Query } from '../query/tree.js';
import { returnObject } from '../read/find.js';
import type { Layout } from '../read/projection.js';
import { isFiltered, type Selection } from '../read/selection.js';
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
  markedRows,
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

/** Stands for all that decides a statement's text, besides its query. */
const shapes = new Choices();

/** Ends some clauses with the return of `n`. They are built once for each `shape` and each outline of the query. */
function returning(
  outer: Scope,
  { query, selection }: Subject,
  shape: readonly string[],
  clauses: (scope: Scope) => [lines: string[], state: string],
  attempt: Attempt,
  rows?: object,
): ObjectStatement {
  const compile = (scope: Scope): { statement: Statement; layout: Layout } => {
    const [lines, state] = clauses(scope);
    const { text, layout } = returnObject(scope, selection, 'n', [state]);
    return { statement: scope.names.statement([...lines, text]), layout };
  };
  const known = shape.reduce((choices, each) => choices.after(each), shapes.after(selection));
  const { statement, layout } = isFiltered(selection) ? compile(outer) : remembered(outer, known, 0, query, compile);
  return { text: statement.text, parameters: { ...statement.parameters, rows: markedRows(attempt, rows) }, layout };
}

const shapeOf = ({ pairs, plain, stamped }: Change): string[] => [pairs, ...plain, String(stamped)];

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
export function updateOne(outer: Scope, subject: Subject, change: Change, attempt: Attempt): ObjectStatement {
  const { query } = subject;
  const clauses = (scope: Scope): [string[], string] => {
    const lines = [
      ...lockOne(scope, query),
      `  AND ${conditionsOf(scope, subject, change)}`,
      ...(change.certain && !change.stamped
        ? [settingPairs(change.pairs), marking(query.model)]
        : writing(query, change, change.pairs)),
    ];
    return [lines, rootState(scope, query.model)];
  };
  return returning(outer, subject, ['update', ...shapeOf(change)], clauses, attempt, change.rows);
}

const unlessCreated = (otherwise: string, value: string): string =>
  `CASE n._write WHEN $rows.create._write THEN ${otherwise} ELSE ${value} END`;

/** As `updateOne`, for a shared object that is created if it is not there. MERGE locks the value's index entry. */
export function upsertOne(
  outer: Scope,
  subject: Subject,
  { key, properties }: Creation,
  change: Change,
  attempt: Attempt,
): ObjectStatement {
  const { query } = subject;
  const clauses = (scope: Scope): [string[], string] => {
    const labels = query.model.superclass ? `found${labelsOf(query.model)}, ` : '';
    const lines = [
      `MERGE ${keyPattern('found', key, '$rows.key')} ON CREATE SET ${labels}found += $rows.create`,
      `${lock('found')} WITH collect(found) AS locked`,
      `WITH locked[0] AS n WHERE size(locked) = 1 AND ${unlessCreated('true', conditionsOf(scope, subject, change))}`,
      ...writing(query, change, unlessCreated('[]', change.pairs)),
    ];
    return [lines, rootState(scope, query.model)];
  };
  const marks = { _version: FIRST_VERSION, _write: attempt.token + CREATED, _HolonSent: integer(attempt.sent) };
  const rows = { ...change.rows, key: key.values, create: { ...properties, ...marks } };
  return returning(
    outer,
    subject,
    ['upsert', ...shapeOf(change), key.label, ...key.storedNames],
    clauses,
    attempt,
    rows,
  );
}

/** For a write whose answer was lost: waits for it, keeps it from arriving later, and returns the object as it is. */
export function inquireOne(outer: Scope, subject: Subject, attempt: Attempt): ObjectStatement {
  const { query } = subject;
  const { model } = query;
  const clauses = (scope: Scope): [string[], string] => {
    const still = [stillMatches(scope, query), ...stillUnderRoot(scope, model)].join(' AND ');
    const lines = [
      ...lockOne(scope, query),
      `  AND ${still}`,
      cancel(model),
      `WITH ${withRoot(model)}`,
      CONFIRM_LEADER,
    ];
    return [lines, inquiredState(scope, model)];
  };
  return returning(outer, subject, ['inquire'], clauses, attempt);
}
