import { HolonError } from '../decorators/errors.js';

/** A filter, path or find option is wrong. For a query string, `column` (from 1) points at the fault. */
export class QueryError extends HolonError {
  readonly column: number | undefined;

  constructor(message: string, options: ErrorOptions & { column?: number } = {}) {
    super('INVALID_QUERY', message, options);
    this.column = options.column;
  }
}
