import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { useDatabase } from '../support/database.js';
import { type Installed, installedPackage } from '../support/installed.js';
import { connectionEnvironment, output, typeErrors } from '../support/programs.js';
import { button, gridRows, PATIENT, type RunningStudio, runStudio } from './running.js';

const t = useDatabase([]);
const browser = useBrowser();
let installed: Installed;
let studio: RunningStudio;

beforeAll(async () => {
  installed = await installedPackage();
  const folder = installed.project();
  await output(installed.bin, ['init', '--empty'], { cwd: folder });
  studio = await runStudio(folder);
});

afterAll(() => studio?.stop());

/** Makes a model and its text fields with the keyboard alone, once the dialog is open. */
async function addModel(page: Page, name: string, persistence: 'shared' | 'owned', fields: string[]): Promise<void> {
  await button(page.getByRole('navigation', { name: 'Models' }), 'New model').press('Enter');
  await page.keyboard.type(name);
  if (persistence === 'owned') for (const key of ['Tab', 'ArrowRight']) await page.keyboard.press(key);
  await page.keyboard.press('Enter');
  await page.locator('button:focus', { hasText: 'Add field' }).waitFor();
  for (const field of fields) {
    await page.keyboard.press('Enter');
    await page.keyboard.type(field);
  }
}

async function apply(page: Page, report: string): Promise<void> {
  await button(page, 'Apply').click();
  await page.getByText(report).waitFor();
}

async function openData(page: Page, model: string): Promise<void> {
  await page.getByRole('link', { name: 'Data', exact: true }).click();
  await page.getByRole('link', { name: model, exact: true }).click();
  await page.getByRole('heading', { name: model, exact: true }).waitFor();
}

test('from an empty project to classes, data and a rename that keeps values and the hand-edited class', async () => {
  const { page } = browser;
  const field = (name: string) => page.getByRole('listitem', { name: `Field ${name}`, exact: true });
  await page.goto(studio.url);
  await page.getByText('No models yet').waitFor();
  expect(page.url()).not.toContain(studio.token);

  await addModel(page, 'Address', 'owned', ['zip']);
  await addModel(page, 'Book', 'shared', ['title']);
  await addModel(page, 'User', 'shared', ['name', 'address', 'books']);
  await field('address').getByLabel('Type').selectOption('Address (owned)');
  await field('books').getByLabel('Type').selectOption('Book (shared)');
  await field('books').getByLabel('List').check();
  await button(page, 'Options of name').click();
  for (const option of ['Required', 'Unique']) await page.getByLabel(option, { exact: true }).check();

  // Owned and shared differ in words and in the style of line, not only in colour.
  const styleOf = (selector: string, property: string) =>
    page.evaluate(`getComputedStyle(document.querySelector(${JSON.stringify(selector)})).${property}`);
  expect(await styleOf('[aria-label="Address, owned"]', 'borderStyle')).toBe('dashed');
  expect(await styleOf('[aria-label="Book, shared"]', 'borderStyle')).toBe('solid');
  expect(await styleOf('[aria-label=address] .line', 'strokeDasharray')).not.toBe('none');
  expect(await styleOf('[aria-label=books] .line', 'strokeDasharray')).toBe('none');

  await button(page, 'Review changes').click();
  await page.getByRole('button', { name: 'src/models/User.base.ts' }).click();
  expect(await page.getByRole('region', { name: /^Changes to/ }).textContent()).toContain('@Child(() => [Book])');
  expect(readdirSync(join(studio.folder, 'src/models'))).toEqual(['index.ts']);
  await apply(page, 'Wrote 9 files.');

  const userFile = join(studio.folder, 'src/models/User.ts');
  const hook = '{\n  beforeCreate() {\n    this.address.zip = this.address.zip?.trim() ?? null;\n  }\n}';
  const edited = readFileSync(userFile, 'utf8').replace('{}', hook);
  writeFileSync(userFile, edited);

  await openData(page, 'User');
  await page.getByText('No User objects yet').waitFor();
  await button(page, 'New User').click();
  await button(page, 'Add Address to Address').press('Enter');
  await page.keyboard.type(' 90051 ');
  await button(page, 'New Book').click();
  await page.getByLabel('Title').fill('Dune');
  await page.keyboard.press('Enter');
  await button(page, 'Unlink Dune').waitFor();
  await button(page, 'Save').click();
  await page.getByText('Name is required.').waitFor();
  await page.locator('[aria-invalid=true]:focus').fill('bob');
  await page.keyboard.press('Enter');
  await button(page, 'Open bob').waitFor();

  await button(page, 'New User').click();
  await page.getByLabel('Name').fill('eve');
  await button(page, 'Add Address to Address').click();
  await page.getByLabel('Zip').fill('10001');
  await page.getByRole('combobox', { name: 'Books' }).fill('du');
  await page.getByRole('option', { name: 'Dune' }).click();
  await button(page, 'Save').click();
  await button(page, 'Open eve').waitFor();

  await page.keyboard.press('/');
  for (const start of ['ad', 'z']) {
    await page.keyboard.type(start);
    await page.keyboard.press('Tab');
  }
  await page.keyboard.type("= '90051'\n");
  expect(await page.getByLabel('Query', { exact: true }).inputValue()).toBe("this.address.zip = '90051'");
  await expect.poll(() => gridRows(page), PATIENT).toEqual([['bob', '90051', '1']]);
  expect(await page.locator('.cypher pre').textContent()).toMatch(/:ADDRESS\]->[\s\S]*\.zip = \$[\s\S]*"90051"/);

  await page.getByRole('link', { name: 'Models' }).click();
  await button(page, 'User, shared').click();
  await field('name').getByLabel('Field name').fill('fullName');
  await button(page, 'Review changes').click();
  await page.getByText('2 to change').waitFor();
  expect(await page.locator('.steps li').allTextContents()).toEqual([
    expect.stringContaining('Rename User.name to fullName'),
  ]);
  await apply(page, 'Ran 1 migration.');

  await openData(page, 'User');
  await expect
    .poll(() => gridRows(page), PATIENT)
    .toEqual([
      ['bob', '90051', '1'],
      ['eve', '10001', '1'],
    ]);
  const stored = await t.raw(`MATCH (b:Book)<-[:BOOKS]-(u:User)-[:ADDRESS {_owned: true}]->(a:Address)
    RETURN u.fullName AS fullName, u.name AS name, a.zip AS zip, COUNT { (b)<--() } AS readers ORDER BY fullName`);
  expect(stored).toEqual([
    { fullName: 'bob', name: null, zip: '90051', readers: 2 },
    { fullName: 'eve', name: null, zip: '10001', readers: 2 },
  ]);
  expect(readFileSync(userFile, 'utf8')).toBe(edited);
  expect(studio.read('src/models/User.base.ts')).toContain('fullName!: string;');

  const options = { cwd: studio.folder, env: connectionEnvironment() };
  const [generated, migrated, errors] = await Promise.all([
    output(installed.bin, ['generate', '--check'], options),
    output(installed.bin, ['migrate', 'status', '--check'], options),
    typeErrors('tsconfig.json', studio.folder),
  ]);
  expect([generated, migrated, errors]).toEqual([
    expect.stringContaining('up to date'),
    expect.stringMatching(/^applied .*rename/),
    [],
  ]);
  expect(await studio.stop()).toBe(0);
}, 240_000);
