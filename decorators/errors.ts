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
