import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root, typeErrors } from '../support/programs.js';

/** Each mistake, and what the compiler's message must say about it. */
const MISTAKES: readonly (readonly [code: string, ...says: string[]])[] = [
  ["User.findAll({ where: { nmae: 'a' } })", "there is no field 'nmae'"],
  [
    "User.findAll({ where: { 'address.zpi': '1' } })",
    "in 'address.zpi', there is no field 'zpi'",
    '"zip"',
    '"country"',
  ],
  [
    "User.findAll({ where: { 'friends.allBooks.auhtor.name': { eq: 'a' } } })",
    "'friends.allBooks.auhtor.name'",
    "no field 'auhtor'",
  ],
  ["User.findAll({ where: { OR: [{ address: { zpi: '1' } }] } })", "in 'address.zpi', there is no field 'zpi'"],
  ["User.findAll({ where: { 'name.length': 1 } })", "'length' follows a value"],
  ["User.findAll({ where: { 'allBooks+.name': 'a' } })", "'allBooks+' is not a recursive step"],
  ["User.findAll({ where: { age: { like: '1' } } })", "'like' is not an operator for 'age'", '"between"'],
  ["User.findAll({ where: { 'address.zip': 1 } })", 'WrongValueFor<"address.zip">', 'string'],
  ["User.findAll({ where: { age: { gt: 'a' } } })", 'WrongValueFor<"age">', 'number'],
  [
    "User.findAll({ where: 'this.age > 1 AND this.address.zpi = 1' })",
    "in 'this.address.zpi', there is no field 'zpi'",
  ],
  ["User.findAll({ where: 'this.age > :least', params: {} })", "'least' is missing"],
  ["User.findAll({ orderBy: { 'allBooks.name': 'asc' } })", "'allBooks.name' goes through a list"],
  ["User.findAll({ include: ['address', 'allBooks.auhtor'] })", "no field 'auhtor'", '"allBooks.author"'],
  ['User.findAll({ limti: 1 })', "there is no option 'limti'"],
  ["User.query().where({ 'address.zpi': '1' })", "in 'address.zpi', there is no field 'zpi'"],
  ["User.select(['name', 'address'])", "'address' is a relation"],
  ["User.sum('address.zip')", "'address.zip' is not a number"],
  ["User.updateAll({ all: true, set: { initial: 'a' } })", "'initial' is read-only"],
];

let folder: string;
let errors: string[];

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'holon-messages-'));
  const lines = [
    `import { User } from ${JSON.stringify(join(root, 'test/types/models.js'))};`,
    ...MISTAKES.map(([code]) => code),
  ];
  const compilerOptions = { typeRoots: [join(root, 'node_modules/@types')] };
  await writeFile(join(folder, 'mistakes.mts'), lines.join('\n'));
  await writeFile(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ extends: join(root, 'tsconfig.json'), compilerOptions, include: ['mistakes.mts'] }),
  );
  errors = await typeErrors('tsconfig.json', folder);
});

afterAll(() => rm(folder, { recursive: true, force: true }));

test.each(MISTAKES.map(([code, ...says], at) => ({ code, says, line: at + 2 })))(
  'the one error for $code names the mistake',
  ({ says, line }) => {
    const found = errors.filter((error) => error.startsWith(`mistakes.mts(${line},`));
    expect(found).toHaveLength(1);
    for (const words of says) expect(found[0]).toContain(words);
  },
);
