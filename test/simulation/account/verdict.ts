/** A step is left out: what it names is not there, or the docs do not say what it would do. */
export class Skipped extends Error {}

export function skip(): never {
  throw new Skipped();
}

/** How a call fails for an object that is outdated, partly hidden, or in a state that cannot be written. */
const UNUSABLE = ['CONFLICT', 'NOT_FOUND', 'INVALID_USE', 'ACCESS_DENIED'];

/** Whether a call has to throw, may throw, or has to succeed, and with which error codes. */
export class Verdict {
  /** Why the call cannot succeed. */
  readonly reasons: string[] = [];
  readonly codes = new Set<string>();

  must(reason: string, ...codes: string[]): void {
    this.reasons.push(reason);
    // The docs do not rank a call's faults, and the account does not look for further ones in the objects of such a call.
    this.may(...codes, ...UNUSABLE);
  }

  may(...codes: string[]): void {
    for (const code of codes) this.codes.add(code);
  }
}
