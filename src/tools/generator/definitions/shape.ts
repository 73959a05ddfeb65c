import { z } from 'zod';
import { SCALAR_TYPES } from '../../../../decorators/types/list.js';

const text = (about: string) => z.string().max(10_000).describe(about).optional();
const flag = (about: string) => z.boolean().describe(about).optional();
const count = (about: string) => z.int().min(0).describe(about).optional();
const scalar = z.union([z.string(), z.number(), z.boolean()]);

const key = z
  .string()
  .regex(/^[\w-]{1,64}$/, 'must be 1 to 64 letters, digits, _ or -')
  .describe('Stays the same when the name changes, so that a rename is known as one. Holon adds it: leave it alone.')
  .optional();

const grant = z.strictObject({
  actor: z
    .record(z.string(), scalar)
    .describe('What the actor must have, as in { "role": "admin" }. A list must include the value. {} is any actor.')
    .optional(),
  where: z
    .record(z.string(), z.union([scalar, z.null(), z.strictObject({ actor: z.string().min(1) })]))
    .describe('The objects concerned, by dotted path, as in { "author.id": { "actor": "id" } }.')
    .optional(),
});

const rule = z
  .union([z.boolean(), z.array(grant).max(100)])
  .describe('true, false, or a list of grants of which one must apply.')
  .optional()
  .meta({ id: 'rule' });

const checks = {
  notEmpty: flag('Text must not be "".'),
  minLength: count('The least length of text.'),
  maxLength: count('The greatest length of text.'),
  pattern: text('A regular expression that text must match.'),
  email: flag('Text must be an e-mail address.'),
  url: flag('Text must be a URL.'),
  uuid: flag('Text must be a UUID.'),
  min: z.number().describe('The least number.').optional(),
  max: z.number().describe('The greatest number.').optional(),
  minItems: count('The least length of a list.'),
  maxItems: count('The greatest length of a list.'),
  uniqueItems: flag('A list must not hold a member twice.'),
};

/** The name of a validation rule. */
export type RuleName = keyof typeof checks;

const rules = z
  .strictObject({
    ...checks,
    messages: z
      .partialRecord(z.enum(Object.keys(checks) as RuleName[]), z.string())
      .describe('A message of your own for each rule.')
      .optional(),
  })
  .describe('Validation rules, which become class-validator decorators.')
  .optional()
  .meta({ id: 'rules' });

const index = z.union([
  z.literal([true, 'range', 'text', 'point', 'fulltext']),
  z.strictObject({ vector: z.int().min(1).max(4096), similarity: z.enum(['cosine', 'euclidean']).optional() }),
]);

// A colon would let in a URL, which can hold code.
const MODULE = /^[^\s:\\'"`]{1,255}$/;

const convert = z
  .strictObject({
    from: z
      .string()
      .regex(MODULE, 'must be a relative path or a package name')
      .describe('The module, as a file in the output folder would import it.'),
    import: z
      .string()
      .regex(/^[A-Za-z_$][\w$]{0,254}$/, 'must be the name of an export')
      .describe('Its export, which has the functions read and write.'),
  })
  .describe('Maps the stored type to a type of your own.')
  .optional();

const fieldNames = z.array(z.string().max(255)).min(1).max(32);
const groups = (about: string) => z.array(fieldNames).max(100).describe(about).optional();

const field = {
  key,
  name: z.string().max(255).describe("The field's name on the class."),
  label: text('The name for people.'),
  description: text('Becomes the doc comment.'),
  hidden: flag('Leave the field out of documents, webhooks and REST replies.'),
  access: z.strictObject({ read: rule, write: rule }).describe("The field's own access rules.").optional(),
};

const writable = {
  required: flag('Refuse an empty value.'),
  readonly: flag('Never set the field from a document.'),
  rules,
};

const property = z.strictObject({
  kind: z.literal('property'),
  ...field,
  type: z.enum(SCALAR_TYPES),
  list: flag('The field holds a list of this type.'),
  storedName: text("The property's name in Neo4j. The default is the field's name."),
  ...writable,
  unique: flag('No two objects may have the same value.'),
  naturalKey: flag('It identifies the objects, as key: true does in a class. The model then takes no "id".'),
  lazy: flag('Load it only through include or load.'),
  labels: flag('This list of strings stands for the extra labels of the node. "enum" lists those that it may hold.'),
  convert,
  index: z.union([z.literal(false), index, z.array(index)]).optional(),
  default: z
    .unknown()
    .describe('The value of a new object. A datetime is ISO text, a bigint is digits in quotes, bytes are base64.')
    .optional(),
  generate: z.enum(['now', 'uuid']).describe('Makes the value of a new object.').optional(),
  enum: z
    .array(z.union([z.string(), z.number()]))
    .describe('The allowed values.')
    .optional(),
});

const child = z.strictObject({
  kind: z.literal('child'),
  ...field,
  target: z.string().describe('The name of the model that the field holds.'),
  list: flag('The field holds a list.'),
  edgeType: text("The edge type. The default is the field's name in upper snake case."),
  direction: z
    .enum(['out', 'in', 'both'])
    .describe('"in" points the edge from the child to the parent. With "both", one edge relates both ends alike.')
    .optional(),
  ordered: flag('false stores no order for a list, whose members then load by id.'),
  unique: flag('The list holds each member once.'),
  exclusive: flag('A shared child may have only one parent through this field.'),
  onRemove: z
    .enum(['unlink', 'restrict'])
    .describe('"restrict" refuses to remove a shared object while this field holds it.')
    .optional(),
  nullable: flag('An empty single child is null, and is not made on first use.'),
  lazy: flag('Load it only through include or load.'),
  edge: text("The name of the edge model that describes the edge's own properties."),
  ...writable,
});

const parent = z.strictObject({
  kind: z.literal('parent'),
  ...field,
  target: z.string().describe('The name of the model that holds this one.'),
  field: z.string().describe('The child field of the target that this field mirrors.'),
  list: flag('There may be many parents.'),
});

const idType = z.enum(['integer', 'uuid', 'string']);

const model = z.strictObject({
  key,
  name: z.string().max(100).describe('The class name.'),
  kind: z.enum(['entity', 'edge']).describe('"edge" describes the properties of an edge.').optional(),
  description: text('Becomes the doc comment.'),
  label: text('The node label. The default is the name.'),
  extends: text('The name of the model that this one inherits from.'),
  persistent: flag('true (the default): shared, and outlives its parents. false: owned, and deleted with its owner.'),
  id: z
    .union([
      z.literal(false).describe('The nodes have no key, and Holon adds none.'),
      z.enum(['integer', 'uuid']),
      z.strictObject({
        type: idType.optional(),
        property: text('The stored name of the id. The default is "id".'),
        generate: flag('false for a natural key, which the application sets.'),
      }),
    ])
    .optional(),
  keepId: flag('On an owned model: keep ids when the aggregate is pushed.'),
  unique: groups('Groups of properties whose values must be unique together, as in [["row", "number"]].'),
  index: groups('Groups of properties that are indexed together.'),
  fulltext: z
    .record(
      z.string().min(1).max(100),
      z.strictObject({ fields: fieldNames, analyzer: text("One of Neo4j's analyzers, such as english.") }),
    )
    .describe('Full-text indexes over one or more text properties, by the name that a search gives.')
    .optional(),
  caption: z
    .union([z.string().max(255), fieldNames])
    .describe('The property, or several, by which the studio names an object.')
    .optional(),
  access: z
    .union([z.literal('public'), z.strictObject({ read: rule, create: rule, update: rule, remove: rule })])
    .describe('Who may do what. Once there are rules, an action without one is denied.')
    .optional(),
  webhooks: z.union([z.boolean(), z.array(z.enum(['create', 'update', 'remove']))]).optional(),
  fields: z.array(z.discriminatedUnion('kind', [property, child, parent])).max(1000),
});

/** The shape of holon.schema.json, from which both its types and its JSON Schema come. */
export const definitionsShape = z
  .strictObject({ $schema: z.string().optional(), version: z.literal(1), models: z.array(model).max(1000) })
  .meta({ title: 'Holon model definitions' });

/** The content of holon.schema.json. */
export type Definitions = z.infer<typeof definitionsShape>;
export type ModelDefinition = z.infer<typeof model>;
export type PropertyDefinition = z.infer<typeof property>;
export type ChildDefinition = z.infer<typeof child>;
export type ParentDefinition = z.infer<typeof parent>;
export type FieldDefinition = PropertyDefinition | ChildDefinition | ParentDefinition;
export type RuleDefinition = NonNullable<z.infer<typeof rule>>;

/** One fault in the definitions, at a path such as `['models', 0, 'fields', 2, 'type']`. */
export interface DefinitionProblem {
  readonly path: readonly (string | number)[];
  readonly message: string;
}

/** Where a project finds the JSON Schema, from its root. */
export const JSON_SCHEMA_PATH = './node_modules/holon-ogm/schema/definitions.json';

/** The definitions of a project that has no models yet. */
export function emptyDefinitions(): Definitions {
  return { $schema: JSON_SCHEMA_PATH, version: 1, models: [] };
}

/** The JSON Schema that the package ships for editors. */
export function definitionsJsonSchema(): object {
  return z.toJSONSchema(definitionsShape, { target: 'draft-7' });
}
