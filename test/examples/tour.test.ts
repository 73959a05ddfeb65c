import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { output, tool } from '../support/programs.js';

const t = useDatabase([]);

test("the tour prints each step's Cypher and result, and leaves only the shared book", async () => {
  const steps = (await output(tool('tsx'), ['examples/tour/main.ts'])).split(/^\d\. /m).slice(1);

  expect(steps).toHaveLength(6);
  for (const step of steps) expect(step).toMatch(/\| .*(MATCH|CREATE)[\s\S]*=> /);
  expect(steps[2]).toMatch(/=> [\s\S]*bob updated[\s\S]*90051/);
  expect(steps[5]).toContain('=> { users: 0, addresses: 0, books: 1 }');
  expect(await t.raw('MATCH (n:User|Address|Book) RETURN n.name AS name')).toEqual([{ name: 'Dune Messiah' }]);
});
