import { type ModelClass, matches } from 'holon-ogm';
import { expect } from 'vitest';
import { buildOrder } from '../../cypher/query/build.js';
import { schemaOf } from '../../decorators/resolve.js';
import { sortObjects } from '../../src/queries/evaluate.js';

/** The ids of some objects. */
export const idsOf = (objects: readonly { id: unknown }[]): unknown[] => objects.map(({ id }) => id);

/** Checks that a filter finds these ids, on the server and in memory. */
export async function expectFound(
  model: ModelClass,
  where: unknown,
  ids: unknown[],
  include?: string[],
): Promise<void> {
  const all = await model.findAll(include ? { include } : {});
  const about = JSON.stringify(where);
  expect.soft(idsOf(await model.findAll({ where: where as string })), about).toEqual(ids);
  expect.soft(idsOf(all.filter((each) => matches(each, where as string))), `${about} in memory`).toEqual(ids);
}

/** Checks that an order gives these ids: at once, in pages by cursor, and in memory. */
export async function expectOrder(model: ModelClass, given: object, ids: unknown[]): Promise<void> {
  const [orderBy, about, schema] = [given as never, JSON.stringify(given), schemaOf(model as never)];
  const all = await model.findAll({ orderBy });
  expect.soft(idsOf(all), about).toEqual(ids);
  const sorted = sortObjects(all.toReversed(), schema, buildOrder(schema, orderBy));
  expect.soft(idsOf(sorted), `${about} in memory`).toEqual(ids);
  const paged: unknown[] = [];
  let after: string | null = null;
  do {
    const page: { items: { id: unknown }[]; next: string | null } = await model.findPage({ orderBy, limit: 1, after });
    paged.push(...idsOf(page.items));
    after = page.next;
  } while (after && paged.length <= ids.length);
  expect.soft(paged, `${about} in pages`).toEqual(ids);
}

interface Plan {
  readonly operatorType: string;
  readonly arguments: { readonly Details?: string };
  readonly children: readonly Plan[];
}

/** The operators of a plan that read an index or a label, with their details. */
export function startsOf({ operatorType, arguments: { Details }, children }: Plan): string {
  return [/Index|Label|ElementId/.test(operatorType) ? `${operatorType} ${Details}` : '', ...children.map(startsOf)]
    .join('\n')
    .trim();
}
