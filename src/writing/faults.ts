import { decodeUntyped, UNREAD } from '../../cypher/decode.js';
import type { Fault, StoredNode } from '../../cypher/write/plan.js';
import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { ConflictError, DatabaseError, InUseError, NotFoundError, UniqueError } from '../errors.js';
import { stateOf } from '../state/stateful.js';
import type { ChangeSet } from './change-set.js';
import { secondParentIn } from './exclusive.js';
import { pathIn } from './validate-graph.js';
import type { Outcome } from './write.js';

const nameOf = ({ kind, id }: StoredNode): string => `${kind.label} ${JSON.stringify(id)}`;
const AGAIN = 'Pull it, and make the change again.';

/** The error for removing an object that a field with `onRemove: 'restrict'` holds. */
export function inUse(object: string, { model, name }: RelationSchema): InUseError {
  return new InUseError(`${object} cannot be removed while ${model.name}.${name} holds it. Take it out there first.`);
}

/** The error for a statement that wrote nothing. `write` gives it a path, where there is one. */
export function errorFor(fault: Fault, write?: ChangeSet): Error {
  if (fault.kind === 'taken') return secondParentIn(write!, fault.edge);
  if (fault.kind === 'inUse') return inUse(nameOf(fault.node), fault.relation);
  const node = fault.kind === 'relation' ? fault.relation.owner : fault.node;
  const object = write?.objectOf(node);
  const visit = object && write?.walk.visits.get(object);
  const path = write && visit?.place ? `${pathIn(write.walk, visit)}: ` : '';
  const name = `${path}${nameOf(node)}`;
  if (fault.kind === 'ambiguous')
    return new ConflictError(`Several ${node.kind.label} nodes have the same id. Make their ids unique.`);
  if (fault.kind === 'relation') {
    return new ConflictError(`${name} has had its ${fault.relation.relation.name} changed since it was read. ${AGAIN}`);
  }
  if (fault.kind === 'missing' || fault.keys.includes(node.kind.id.storedName)) {
    const renamed = (node.kind as ModelSchema).key ? ', or its key was changed' : '';
    const owned = !node.lock && object && !stateOf(object).model.persistent;
    return owned
      ? new ConflictError(`${name} was replaced or removed since it was read. ${AGAIN}`)
      : new NotFoundError(`${name} was removed${renamed}.`);
  }
  const what = fault.keys.includes('_version') ? 'has been changed' : `has had its ${fault.keys.join(', ')} changed`;
  return new ConflictError(`${name} ${what} since it was read. ${AGAIN}`);
}

const VIOLATION = /label `(.+?)` and propert(y|ies) (`.*)$/s;

/** The label, and each stored name with its value as shown, in Neo4j's account of a broken constraint. */
function readViolation(message: string): { label: string; keys: { storedName: string; shown: string }[] } {
  const [, label, ending, rest = ''] = VIOLATION.exec(message) ?? [];
  const pair = ending === 'y' ? /`(.+?)` = (.*)/gs : /`(.+?)` = (.*?)(?:, (?=`[^`]+` = )|$)/gs;
  return { label, keys: Array.from(rest.matchAll(pair), ([, storedName, shown]) => ({ storedName, shown })) };
}

const inWords = (parts: readonly string[]): string => new Intl.ListFormat('en-GB').format(parts);

/** Whether Neo4j's account of a value names this one. It shows text in quotes, and other types in many ways. */
function isShownAs(value: unknown, shown: string): boolean {
  return typeof value === 'string' ? shown === `'${value}'` || shown === value : shown === String(value);
}

/** What a broken unique constraint means: a generated id that another program took, or a `UniqueError`. */
export function explainViolation(error: unknown, write: ChangeSet): { collided: ModelSchema } | UniqueError | null {
  if (!(error instanceof DatabaseError) || !error.neo4jCode.endsWith('ConstraintValidationFailed')) return null;
  const { label, keys } = readViolation(error.message);
  /** An object's side of the constraint. Of a property that its model does not declare, only the name is known. */
  const fieldsIn = ({ state, id, stored, create, properties }: Outcome) =>
    keys.map(({ storedName, shown }) => {
      const property = state.model.properties.find((each) => each.storedName === storedName);
      const isId = !property && state.model.id.storedName === storedName;
      const raw = property && (stored ?? state.stored)?.[property.position];
      const value = isId ? id : raw === UNREAD ? undefined : property && decodeUntyped(raw ?? null);
      const field = isId ? { name: 'id', label: 'Id', hidden: false } : property;
      const written = isId ? create || id !== state.id : properties.includes(property!);
      return {
        field,
        label: field?.label ?? storedName,
        value,
        written,
        matches: !field || value === undefined || isShownAs(value, shown),
      };
    });
  const writers = write.outcomes.filter((each) => {
    const fields = each.state.model.labels.includes(label) ? fieldsIn(each) : [];
    return fields.some(({ written }) => written) && fields.every(({ value }) => value !== null);
  });
  const guilty = writers.filter((each) => fieldsIn(each).every(({ matches }) => matches));
  const outcome = guilty.at(-1) ?? writers[0];
  if (!outcome) return null;
  const [fields, { base }] = [fieldsIn(outcome), outcome.state.model];
  const isId = fields.length === 1 && fields[0].field?.name === 'id';
  if (isId && guilty.some((each) => write.unnumbered.get(base)?.includes(each))) return { collided: base };
  const several = fields.length > 1;
  const secret = fields.some(
    ({ field, value }) => !field || value === undefined || field.hidden || outcome.state.withheld?.has(field.name),
  );
  const values =
    secret || guilty.length === 0
      ? `the same value${several ? 's' : ''}`
      : inWords(fields.map(({ value }) => describeValue(value)));
  const message = `${inWords(fields.map((each) => each.label))} must be unique${several ? ' together' : ''}, and another ${label} has ${values}.`;
  const visit = write.walk.visits.get(outcome.object)!;
  const problems = fields.flatMap(({ field }) =>
    field ? [{ path: pathIn(write.walk, visit, field.name), label: field.label, rule: 'unique', message }] : [],
  );
  // Neo4j's message holds the values.
  return new UniqueError(problems, secret ? undefined : { cause: error });
}
