import type { Data } from '../../decorators/types/parts/data.js';
import { definitionName, definitionsOf, requiredKeys } from '../documents/to-json-schema.js';
import { viewOf } from '../documents/view.js';
import type { Service } from './call.js';
import { isOpen } from './exposure.js';
import { ETAG, PROBLEM, parametersFor } from './openapi-parts.js';
import { LIST_PARAMETERS, SEARCH_PARAMETERS, SHAPE_PARAMETERS } from './parameters.js';
import type { Resource } from './resources.js';

const SCHEMAS = '#/components/schemas/';
/** No model's definition has a dot that is not followed by four digits. */
const PROBLEM_NAME = 'holon.Problem';

const content = (schema: Data): Data => ({ 'application/json': { schema }, 'application/xml': {} });

function pathsOf({ name, model }: Resource, { exposure, options }: Service): [string, Data][] {
  const schema = { $ref: SCHEMAS + definitionName(model) };
  const operation = (verb: string, summary: string, parameters: string[], responses: Data, body?: Data): Data => ({
    operationId: `${verb}_${name}`,
    summary,
    tags: [name],
    parameters: parameters.map((each) => ({ $ref: `#/components/parameters/${each}` })),
    ...(body && { requestBody: { required: true, content: content(body) } }),
    responses: { ...responses, default: { $ref: '#/components/responses/Problem' } },
  });
  const one = { description: `The ${model.name}.`, headers: { ETag: ETAG }, content: content(schema) };
  const created = { ...one, headers: { ETag: ETAG, Location: { schema: { type: 'string' } } } };
  const page = {
    type: 'object',
    required: ['items', 'next'],
    properties: {
      items: { type: 'array', items: schema },
      next: { type: ['string', 'null'] },
      total: { type: 'integer' },
      ...(options.search && { scores: { type: 'array', items: { type: 'number' } } }),
    },
  };
  const entries = viewOf(model, 'out').entries.filter(({ field }) => field && exposure.shows(field));
  const needsId = model.id.generator === null && !model.id.keyless && (!model.key || model.key.readonly);
  const required = [...(needsId ? ['id'] : []), ...requiredKeys(entries)];
  const path = `/${encodeURIComponent(name)}`;
  const listed = LIST_PARAMETERS.filter((each) => options.search || !SEARCH_PARAMETERS.includes(each));
  const many = {
    get: operation('list', `List ${name}`, listed, {
      200: { description: 'A page.', content: content(page) },
    }),
    post: operation(
      'create',
      `Create a ${model.name}`,
      SHAPE_PARAMETERS,
      { 201: created },
      { allOf: [schema], required },
    ),
  };
  const renamed = {
    ...one,
    headers: { ETag: ETAG, Location: { description: 'The new path, if the key changed.', schema: { type: 'string' } } },
  };
  const changed = {
    200: model.key ? renamed : one,
    204: { description: 'It was changed, and the actor may no longer read it.' },
  };
  const single = {
    parameters: [{ name: 'id', in: 'path', required: true, schema: { type: model.id.type } }],
    get: operation('get', `Get a ${model.name}`, SHAPE_PARAMETERS, { 200: one }),
    patch: operation('update', `Merge into a ${model.name}`, [...SHAPE_PARAMETERS, 'ifMatch'], changed, schema),
    delete: operation('remove', `Remove a ${model.name}`, ['ifMatch'], { 204: { description: 'It was removed.' } }),
  };
  return [
    [path, many],
    [`${path}/{id}`, single],
  ];
}

/** The OpenAPI 3.1 document of the open models. */
export function openApi(resources: readonly Resource[], service: Service): Data {
  const open = resources.filter(({ model }) => isOpen(model));
  const options = { allowsField: service.exposure.shows, marksRequired: false };
  const problem = {
    'application/problem+json': { schema: { $ref: SCHEMAS + PROBLEM_NAME } },
    'application/problem+xml': {},
  };
  return {
    openapi: '3.1.0',
    info: { title: 'API', version: '1', ...service.options.info },
    // Relative to this document, so that it is right wherever the handler is mounted.
    servers: [{ url: '.' }],
    paths: Object.fromEntries(open.flatMap((resource) => pathsOf(resource, service))),
    components: {
      schemas: {
        ...definitionsOf(
          open.map(({ model }) => model),
          SCHEMAS,
          options,
        ),
        [PROBLEM_NAME]: PROBLEM,
      },
      parameters: parametersFor(service.limits),
      responses: { Problem: { description: 'Problem details (RFC 9457).', content: problem } },
    },
  };
}
