import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { output, tool } from '../support/programs.js';

const t = useDatabase([]);

async function stepsOfTour(...flags: string[]): Promise<string[]> {
  return (await output(tool('tsx'), ['examples/tour/main.ts', ...flags])).split(/^\d\. /m).slice(1);
}

test("the tour prints each step's code and result, and leaves only the shared book", async () => {
  const steps = await stepsOfTour();

  expect(steps).toHaveLength(7);
  for (const step of steps) {
    expect(step).toMatch(/^ {3}return [\s\S]*^ {3}=> /m);
    expect(step).not.toMatch(/MATCH|CREATE/);
  }
  expect(steps[1]).toContain("'address.zip': { old: '90051', new: '90052' }");
  expect(steps[2]).toMatch(/User\.findOne\([\s\S]*=> [\s\S]*bob updated[\s\S]*90052/);
  expect(steps[5]).toContain("=> { refused: 'ConflictError', stored: 'Dune Messiah' }");
  expect(steps[6]).toContain('=> { users: 0, addresses: 0, books: 1 }');
  expect(await t.raw('MATCH (n:User|Address|Book) RETURN n.name AS name')).toEqual([{ name: 'Dune Messiah' }]);
});

test('with --cypher, each step also prints its statements', async () => {
  const steps = await stepsOfTour('--cypher');

  expect(steps).toHaveLength(7);
  for (const step of steps) expect(step).toMatch(/\| .*(MATCH|CREATE)[\s\S]*=> /);
});
