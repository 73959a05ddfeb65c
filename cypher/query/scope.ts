import type { FieldSchema, ModelSchema } from '../../decorators/schema.js';
import { Names } from '../statement.js';
import type { Condition } from './tree.js';

/** What a rule says for one actor: everything, nothing, or the objects for which a condition is true. */
export type Verdict = boolean | Condition;

/** What one actor may read. */
export interface Visibility {
  /** For objects of exactly this class, leaving aside their owners. */
  object(model: ModelSchema): Verdict;
  /** For one field, as a condition on the object that has it. */
  field(field: FieldSchema): Verdict;
}

/** What the parts of one statement are compiled with. */
export interface Scope {
  readonly names: Names;
  readonly models: readonly ModelSchema[];
  /** `null` where everything may be read. */
  readonly visibility: Visibility | null;
  /** The statement's transaction has written, and Neo4j sorts text differently until it is committed. */
  readonly uncommitted?: boolean;
  /** Where the statement is to be remembered: what each parameter is made from, by its name. */
  readonly derivations?: Map<string, Derivation> | undefined;
}

/** How a parameter is made from one part of a query or of a verdict. */
export interface Derivation {
  readonly source: object;
  readonly make: (source: never) => unknown;
}

/** Stands for the query itself as the source of its limit and offset, which its copies share. */
export const PAGING = {};

/** A parameter whose value differs from call to call. `make` must read it from its argument alone. */
export function derived<T extends object>(
  scope: Scope,
  part: T,
  make: (part: T) => unknown,
  source: object = part,
): string {
  const name = scope.names.parameterName(make(part));
  scope.derivations?.set(name, { source, make });
  return `$${name}`;
}

/** A scope for text that is only written to see whether there is any. Its parameters go nowhere. */
export const spare = (scope: Scope): Scope => ({ ...scope, names: new Names(), derivations: undefined });
