/** The base of every error that Holon throws. `code` is stable; the message is for people. */
export class HolonError extends Error {
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
    this.code = code;
  }
}

/** A model is declared wrongly. The message names the class, the field and the fix. */
export class ModelError extends HolonError {
  constructor(message: string, options?: ErrorOptions) {
    super('INVALID_MODEL', message, options);
  }
}

/** A property's converter threw. `where` is `Class.field`, and `cause` is what it threw. */
export class ConversionError extends HolonError {
  constructor(where: string, verb: 'read' | 'write', cause: unknown) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    super('CONVERSION_FAILED', `${where}: its converter could not ${verb} a value. ${reason}`, { cause });
  }
}
