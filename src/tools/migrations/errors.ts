import { HolonError } from '../../../decorators/errors.js';

type Code = 'INVALID_MIGRATION' | 'MIGRATION_REFUSED' | 'MIGRATION_FAILED' | 'MIGRATION_LOCKED' | 'CONSENT_NEEDED';

/** A migration is wrong, or cannot go on. What it has committed so far stays, and the next run continues there. */
export class MigrationError extends HolonError {
  constructor(code: Code, message: string, options?: ErrorOptions) {
    super(code, message, options);
  }
}

/** Stops a step that would lose or mix up data. */
export function refuse(message: string): never {
  throw new MigrationError('MIGRATION_REFUSED', message);
}

/** A stored value that a conversion has refused. */
export interface RefusedValue {
  /** The element id of its node or edge. */
  readonly element: string;
  /** The name that the property has in the graph now. */
  readonly property: string;
  /** What identifies the object concerned: its id or key if it has one. */
  readonly id: unknown;
  /** The value as text. */
  readonly value: string;
}

/** The refusal of a conversion, with what mending it takes. */
export class ValuesRefused extends MigrationError {
  constructor(
    message: string,
    readonly examples: readonly RefusedValue[],
    readonly needsZone: boolean,
  ) {
    super('MIGRATION_REFUSED', message);
  }
}
