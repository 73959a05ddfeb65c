import type { Data } from '../../decorators/types/parts/data.js';
import type { RestLimits } from './options.js';

const TEXT = { type: 'string' };
const WHOLE = { type: 'integer' };

/** The JSON Schema of problem details. */
export const PROBLEM = {
  type: 'object',
  required: ['type', 'title', 'status', 'detail', 'code'],
  properties: {
    type: { type: 'string', format: 'uri-reference' },
    title: TEXT,
    status: WHOLE,
    detail: TEXT,
    code: { type: 'string', description: 'A stable name for the kind of fault.' },
    line: WHOLE,
    column: WHOLE,
    problems: {
      type: 'array',
      items: {
        type: 'object',
        required: ['path', 'label', 'rule', 'message'],
        properties: { path: TEXT, label: TEXT, rule: TEXT, message: TEXT },
      },
    },
  },
};

/** The header that carries the version. */
export const ETAG = { description: 'The version of the aggregate.', schema: TEXT };

/** Every parameter that a route may take, by name. */
export function parametersFor({ pageSize, depth }: RestLimits): Record<string, Data> {
  const given: Record<string, [description: string, schema: Data]> = {
    where: ["A filter, as in this.name LIKE 'A%' AND this.age > :age, or its object form as JSON.", TEXT],
    params: ['A JSON object with the values of the :names in where.', TEXT],
    orderBy: [
      'Dotted paths with commas between them. A minus before one descends. Or the option of a find as JSON.',
      TEXT,
    ],
    search: ['A search as JSON, as in {"field":"body","text":"graphs"}, or a list of them.', TEXT],
    minScore: ['The least score of what a search finds.', { type: 'number' }],
    limit: ['The size of the page.', { ...WHOLE, minimum: 1, maximum: pageSize }],
    offset: ['How many objects to skip.', { ...WHOLE, minimum: 0 }],
    cursor: ['The next of the page before.', TEXT],
    total: ['Also count all that match.', { type: 'boolean' }],
    include: ['Dotted paths of relations and lazy properties to show, with commas between them.', TEXT],
    depth: ['How many relations to follow.', { ...WHOLE, minimum: 0, maximum: depth }],
  };
  const query = Object.entries(given).map(([name, [description, schema]]) => [
    name,
    { name, in: 'query', description, schema },
  ]);
  const description = 'Refuse with 412 unless the object still has this ETag.';
  return { ...Object.fromEntries(query), ifMatch: { name: 'If-Match', in: 'header', description, schema: TEXT } };
}
