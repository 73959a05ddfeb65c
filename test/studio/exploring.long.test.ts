import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { useDatabase } from '../support/database.js';
import { button, gridRows, PATIENT, type RunningStudio, visitIn } from './running.js';
import { BOB_AND_EVE, runShop } from './shop.js';

const t = useDatabase([]);
const browser = useBrowser();
let studio: RunningStudio;
const visit = (route: string) => visitIn(browser.page, studio, route);

beforeAll(async () => {
  studio = await runShop();
});

beforeEach(() => t.raw(BOB_AND_EVE));

afterAll(() => studio?.stop());

test('words find a row, its count leads to its members, and Back from an edited form asks', async () => {
  const page = await visit('view=data&model=User');
  await page.getByLabel('Query', { exact: true }).fill('BOB');
  await page.keyboard.press('Enter');
  await page.getByText('1–1 of 1').waitFor();
  await page.getByTitle('Show the books of bob').click();
  await expect.poll(() => gridRows(page), PATIENT).toEqual([['4', 'Dune']]);

  const address = page.url();
  await button(page, 'Open Dune').click();
  await page.getByLabel('Title').fill('Dunes');
  await page.goBack();
  await button(page.getByRole('dialog', { name: 'Discard your changes?' }), 'Cancel').click();
  expect([page.url(), await page.getByLabel('Title').inputValue()]).toEqual([address, 'Dunes']);
  await page.goBack();
  await button(page, 'Discard changes').click();
  await button(page, 'Open bob').waitFor();
  expect(await page.getByRole('dialog').count()).toBe(0);
});

test('the graph has the properties of its edges, and draws the path to another object', async () => {
  const page = await visit('view=data&model=User');
  await button(page, 'Graph of bob').click();
  await page.locator('.line-label', { hasText: 'stars: 4' }).waitFor();
  await page.getByRole('combobox', { name: 'Shortest path to' }).fill('ev');
  await page.getByRole('option', { name: 'eve' }).click();
  await page.getByText('2 edges: bob – Dune – eve').waitFor();
  await expect.poll(() => page.locator('.line.strong').count(), PATIENT).toBe(2);
});

test('a CSV file is matched to fields and to stored objects, and says what it changes', async () => {
  const page = await visit('view=data&model=User');
  await button(page, 'Import').click();
  const buffer = Buffer.from('Name,Years\nbob,41\nzed,7\n');
  await page.getByLabel('File', { exact: true }).setInputFiles({ name: 'users.csv', mimeType: 'text/csv', buffer });
  await page.getByLabel('Field for Years').selectOption('age');
  await page.getByText('bob: 40 → 41').waitFor();
  await button(page.getByRole('dialog'), 'Import').click();
  await page.getByText('Imported: 1 new, 1 changed, 0 unchanged.').waitFor();
  expect(await t.raw('MATCH (u:User) WITH u ORDER BY u.name RETURN collect(u.age) AS ages')).toEqual([
    { ages: [41, 7] },
  ]);
});

// It changes the project, so it comes last.
test('the newer options reach the schema file, and renames that keep their stored names leave the data', async () => {
  const page = await visit('view=models');
  const field = (name: string) => page.getByRole('listitem', { name: `Field ${name}`, exact: true });
  await button(page, 'User, shared').click();
  await button(page, 'Options of books').click();
  await page.getByLabel('Ordered').uncheck();
  for (const option of ['Unique', 'Restrict removal']) await field('books').getByLabel(option, { exact: true }).check();
  await page.getByText('Indexes over several fields').click();
  for (const name of ['name', 'age']) await page.getByLabel('Indexed together 1').selectOption(name);
  for (const [from, to] of Object.entries({ age: 'years', books: 'shelf' })) {
    await field(from).getByLabel('Field name').fill(to);
    await field(to).getByLabel('Keep the stored name').check();
  }
  await button(page, 'Review changes').click();
  await page.getByLabel('I accept losing the order').check();
  await button(page, 'Apply').click();
  await page.getByText(/Wrote \d+ files/).waitFor();

  const [user] = JSON.parse(studio.read('holon.schema.json')).models;
  expect([user.index, user.fields[1], user.fields[4]]).toMatchObject([
    [['name', 'years']],
    { name: 'years', storedName: 'age' },
    { name: 'shelf', edgeType: 'BOOKS', ordered: false, unique: true, onRemove: 'restrict' },
  ]);
  expect(await t.raw('MATCH (u:User {id: 901})-[r:BOOKS]->() RETURN u.age AS age, r.stars AS stars')).toEqual([
    { age: 40, stars: 4 },
  ]);
});
