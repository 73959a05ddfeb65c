import { readdirSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runProgram } from '../../src/tools/cli/program.js';
import { useDatabase } from '../support/database.js';
import { useFolder } from '../support/files.js';
import { column } from '../support/graph.js';

const t = useDatabase([], { sync: false });
const folder = useFolder();

/** Runs the command in this process, and gives all that it printed, after its exit code. */
async function holon(line: string): Promise<string> {
  let printed = '';
  const spies = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, 'write').mockImplementation((text) => {
      printed += text;
      return true;
    }),
  );
  await runProgram([...line.split(' '), '--config', folder.path('holon.config.ts')]);
  for (const spy of spies) spy.mockRestore();
  const code = process.exitCode ?? 0;
  process.exitCode = undefined;
  return `${code}: ${printed}`;
}

test('an adopted graph needs no migration, and a refused one can be abandoned, mended, given a zone and forced', async () => {
  const { uri, username, password } = t.server;
  folder.write('holon.config.ts', `export default ${JSON.stringify({ uri, username, password })};`);
  onTestFinished(() => t.server.reset());
  await t.raw("UNWIND ['1996-07-05 00:00:00.000', 'NULL', 'soon', 'never'] AS day CREATE (:Order {day: day})");
  expect(await holon('introspect')).toMatch(/^0: .*Order has no key.*Next: holon generate\n$/s);
  expect(await holon('generate')).not.toContain('needs a migration');
  expect(await holon('check')).toBe('0: The graph matches the models.\n');
  const adopted = folder.read('holon.schema.json');
  const edit = async (to: string): Promise<string> => {
    folder.write('holon.schema.json', adopted.replace('"day", "kind": "property", "type": "string"', to));
    return holon('generate');
  };
  expect(await edit('"at", "kind": "property", "type": "string", "storedName": "day"')).not.toContain(
    'needs a migration',
  );

  await edit('"placed", "kind": "property", "type": "integer"');
  await holon('migrate create');
  expect(await holon('migrate up')).toMatch(/^1: .*step 2 .*4 values of Order.day.*has changed nothing/s);
  expect(await holon('migrate abandon')).toMatch(/^0: .*Abandoned \d+-rename/s);
  expect(folder.read('src/models/Order.base.ts')).toMatch(/name: 'day' }\)\s+at!: string/);
  expect(await holon('migrate status --check')).toBe('0: The database is up to date.\n');

  await edit('"placed", "kind": "property", "type": "datetime"');
  await holon('migrate create');
  const file = readdirSync(folder.path('migrations')).find((name) => name.endsWith('.ts'));
  expect(folder.read(`migrations/${file}`)).toContain('Where times gain or lose a zone');
  expect(await holon('migrate up')).toMatch(/^1: .*until their zone is known.*--zone UTC/s);
  expect(await holon('migrate mend NULL')).toMatch(/^1: .*either a replacement or --empty/);
  expect(await holon('migrate mend NULL --empty')).toMatch(/^0: Emptied 1 value of Order.day/);
  expect(await holon('migrate mend soon 1996-07-06T12:00Z')).toMatch(/^0: Replaced 1 value/);
  expect(await holon('migrate up --dry-run --zone UTC')).toMatch(/^1: .*Would be refused: 1 value .*"never"/s);
  expect(await holon('migrate up --zone UTC --force')).toMatch(/^1: .*the values that do not convert/s);
  expect(await holon('migrate up --zone UTC --force --allow-data-loss')).toMatch(/^0: .*Applied 1 migration/s);
  expect(await column(t, 'MATCH (o:Order) RETURN toString(o.placed) ORDER BY o.placed')).toEqual([
    '1996-07-05T00:00:00Z',
    '1996-07-06T12:00:00Z',
    null,
    null,
  ]);
});
