import { z } from 'zod';
import { HolonError } from '../../../../decorators/errors.js';
import type { Definitions } from '../../generator/definitions/shape.js';
import { EDGES_OF_A_TYPE, PAGE_SIZES } from '../limits.js';
import type { Calls, Sheet } from '../protocol.js';

const id = z.union([z.string(), z.number()]);
const address = z.object({ model: z.string(), id });
const version = z.number().nullable();
// They are checked where they are used, by the rules of the schema file.
const definitions = z.custom<Definitions>();
const proposal = z.object({
  definitions,
  revision: z.string(),
  forced: z.array(z.string()),
  zone: z.string().optional(),
});
const sort = z.object({ path: z.string(), descending: z.boolean() }).nullable();
const holder = address.extend({ field: z.string() }).optional();
const listing = z.object({ model: z.string(), where: z.string(), holder, sort });
const opened = z.object({ id, version, digest: z.string(), parentDigests: z.record(z.string(), z.string()) });

const sheet: z.ZodType<Sheet> = z.lazy(() => {
  const member = z.object({
    from: z.int().min(0).nullable(),
    owned: sheet.optional(),
    shared: address.extend({ title: z.string() }).optional(),
    edge: sheet.optional(),
  });
  return z.object({
    model: z.string(),
    id: id.nullable(),
    values: z.record(z.string(), z.union([z.string(), z.array(z.string()), z.null()])),
    members: z.record(z.string(), z.array(member)),
  });
});

/** The shape of each call's body. */
export const REQUESTS: { readonly [Name in keyof Calls]: z.ZodType<Calls[Name][0]> } = {
  project: z.object({}),
  check: z.object({ definitions }),
  preview: proposal,
  apply: proposal.extend({ consent: z.array(z.string()), filesOnly: z.boolean() }),
  mend: proposal.extend({ element: z.string(), property: z.string(), text: z.string().nullable() }),
  abandon: z.object({ migration: z.string() }),
  progress: z.object({}),
  page: listing.extend({ page: z.int().min(1).max(1e9), pageSize: z.literal(PAGE_SIZES) }),
  search: z.object({ model: z.string(), text: z.string().max(1000) }),
  open: address,
  save: z.object({ sheet, opened: opened.nullable() }),
  graph: address.extend({ edgesOfAType: z.literal(EDGES_OF_A_TYPE).optional() }),
  path: z.object({ from: address, to: address, edgeType: z.string().nullable() }),
  removal: address,
  remove: address.extend({ version, digest: z.string().optional() }),
  export: listing.extend({ format: z.enum(['json', 'xml', 'csv']) }),
};

const csvChoices = z
  .object({
    columns: z.record(z.string(), z.string().nullable()),
    nulls: z.array(z.string()),
    decimal: z.enum([',', '.']),
    dates: z.enum(['day-first', 'month-first']),
    zone: z.string(),
    on: z.array(z.string()),
    skipRefused: z.boolean(),
  })
  .partial();

function jsonOrText(text: unknown): unknown {
  try {
    return JSON.parse(text as string);
  } catch {
    return text;
  }
}

/** The query string of an import, whose body is the file itself. */
export const IMPORT_REQUEST = z.object({
  model: z.string(),
  format: z.enum(['json', 'xml', 'csv']),
  encoding: z.string().max(40).default('utf-8'),
  createMissing: z.stringbool(),
  updateShared: z.stringbool().default(false),
  csv: z.preprocess(jsonOrText, csvChoices).default({}),
  write: z.stringbool(),
});

/** The value in this shape, or an error that names the place. */
export function checkRequest<T>(shape: z.ZodType<T>, value: unknown): T {
  const { data, error } = shape.safeParse(value);
  if (!error) return data;
  const [{ path, message }] = error.issues;
  throw new HolonError('BAD_REQUEST', `${path.join('.') || 'The request'}: ${message}.`);
}
