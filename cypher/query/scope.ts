import type { FieldSchema, ModelSchema } from '../../decorators/schema.js';
import type { Names } from '../statement.js';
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
}
