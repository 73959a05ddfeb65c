/** Source files by name. */
export type Files = Record<string, string>;

const QUERIES_IN_FILE = 10;

/** Each relation leads to the model that many places further on, round a ring, so every model reaches every other. */
const RELATIONS = { next: 1, owner: 7, items: 13, links: 31 } as const;

function modelFile(at: number, models: number): string {
  const target = (offset: number): string => `Model${(at + offset + models) % models}`;
  const others = new Set([...Object.values(RELATIONS), -RELATIONS.items].map(target));
  others.delete(target(0));
  return `import { Child, Entity, Model, Parent, Property, type Rel } from 'holon-ogm';
${[...others].map((name) => `import { ${name} } from './${name}.js';`).join('\n')}

@Model()
export class Model${at} extends Entity {
  @Property('string', { required: true }) name!: string;
  @Property('string') code${at}!: string;
  @Property('integer') size!: number;
  @Property('float') score${at}!: number | null;
  @Property('boolean') active!: boolean;
  @Property('datetime') created!: Date;
  @Property('string', { enum: ['draft', 'live'] }) status!: 'draft' | 'live';
  @Property(['string']) tags!: string[];
  @Child(() => ${target(RELATIONS.next)}) next!: Rel<${target(RELATIONS.next)}>;
  @Child(() => ${target(RELATIONS.owner)}, { nullable: true }) owner!: Rel<${target(RELATIONS.owner)}> | null;
  @Child(() => [${target(RELATIONS.items)}]) items!: ${target(RELATIONS.items)}[];
  @Child(() => [${target(RELATIONS.links)}]) links!: ${target(RELATIONS.links)}[];
  @Child(() => [Model${at}]) peers!: Model${at}[];
  @Parent(() => [${target(-RELATIONS.items)}], 'items') holders!: ${target(-RELATIONS.items)}[];
}
`;
}

/** The body of a function that makes one query and uses its result. Ten kinds take turns, and no two are the same. */
function query(number: number, at: number, models: number): string {
  const model = `Model${at}`;
  let seed = number + 1;
  const path = (steps: number, names: readonly (keyof typeof RELATIONS)[], field = 'code'): string => {
    let end = at;
    const segments = Array.from({ length: steps }, () => {
      seed = (seed * 48_271) % 2_147_483_647;
      const name = names[seed % names.length];
      end = (end + RELATIONS[name]) % models;
      return name;
    });
    return [...segments, `${field}${end}`].join('.');
  };
  const any = (steps: number, field?: string): string => path(steps, ['next', 'owner', 'items', 'links'], field);
  const single = (steps: number): string => path(steps, ['next', 'owner']);
  const kinds = [
    `return (await ${model}.findOne({ where: { name: 'n${number}', '${any(2)}': text } }))?.name;`,
    `return ${model}.findAll({ where: { '${any(3, 'score')}': { gt: ${number} }, status: 'live' }, orderBy: { '${single(2)}': 'desc' }, limit: 10 });`,
    `return ${model}.findAll({ where: "this.${any(3)} = :text AND (this.size > ${number} OR this.name LIKE 'a%')", params: { text } });`,
    `return ${model}.findCount({ where: { OR: [{ items: { some: { active: true, size: { lt: ${number} } } } }, { next: { name: { ilike: text } } }] } });`,
    `return (await ${model}.findById(${number}, { include: ['next.owner', 'items'] }))?.next.owner?.name;`,
    `return ${model}.query().where({ '${any(9)}': { startsWith: text } }).orderBy({ created: 'desc' }).limit(${number}).all();`,
    `return (await ${model}.select(['name', '${single(2)}', 'items.$count'], { where: { size: ${number} } }))[0].name;`,
    `return (await ${model}.paginate({ where: { 'peers+.name': text }, include: { items: { where: { size: ${number} }, limit: 3 } } })).items[0].items[0].name;`,
    `return ${model}.sum('${any(2, 'score')}', { where: { tags: { some: text }, 'links.$count': { gte: ${number} } } });`,
    `return ${model}.updateAll({ where: { '${any(1)}': { in: [text, 'n${number}'] } }, set: { active: false } });`,
  ];
  return kinds[(number + Math.floor(number / models)) % kinds.length];
}

/** A project of cyclic models, one in each file, and of queries on them, ten in each file. */
export function generateProject(models: number, queries: number): { models: Files; queries: Files } {
  const project = { models: {} as Files, queries: {} as Files };
  for (let at = 0; at < models; at++) project.models[`Model${at}.ts`] = modelFile(at, models);
  for (let first = 0; first < queries; first += QUERIES_IN_FILE) {
    const numbers = Array.from({ length: Math.min(QUERIES_IN_FILE, queries - first) }, (_, at) => first + at);
    const imports = [...new Set(numbers.map((number) => number % models))].map(
      (at) => `import { Model${at} } from '../models/Model${at}.js';`,
    );
    const functions = numbers.map(
      (number) =>
        `export async function query${number}(text: string) {\n  ${query(number, number % models, models)}\n}`,
    );
    project.queries[`queries${first}.ts`] = `${[...imports, ...functions].join('\n')}\n`;
  }
  return project;
}
