import { ValidationError } from 'holon-ogm';
import type { Context } from 'hono';

/** The fields of a form. One that was left blank is `null`, which is what `required` and `@IsOptional` look for. */
export type Values = Readonly<Record<string, string | null>>;

/** A form as it is shown: what was typed, and a message for each field that is wrong. */
export interface Form {
  readonly values: Values;
  readonly errors: Readonly<Record<string, string>>;
}

/** A form that has not been sent yet. */
export const formOf = (values: Values = {}): Form => ({ values, errors: {} });

/** Reads the form that a browser has posted. */
export async function posted(c: Context): Promise<Values> {
  const fields = [...new URLSearchParams(await c.req.text())];
  return Object.fromEntries(fields.map(([name, text]) => [name, text.trim() ? text.replaceAll('\r\n', '\n') : null]));
}

/** The form to show again after a failed validation. Any other error is thrown on. */
export function refused(values: Values, error: unknown): Form {
  if (!(error instanceof ValidationError)) throw error;
  return { values, errors: Object.fromEntries(error.problems.map(({ path, message }) => [path, message])) };
}
