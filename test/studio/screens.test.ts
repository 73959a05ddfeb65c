import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { useDatabase } from '../support/database.js';
import { button, gridRows, PATIENT, type RunningStudio, visitIn } from './running.js';
import { BOB_AND_EVE, runShop } from './shop.js';

vi.setConfig({ testTimeout: 120_000 });
const t = useDatabase([]);
const browser = useBrowser();
let studio: RunningStudio;

beforeAll(async () => {
  studio = await runShop();
});

afterAll(() => studio?.stop());

const visit = (route: string) => visitIn(browser.page, studio, route);

test('without the token the page shows nothing of the project, and says what to do', async () => {
  const { page } = browser;
  await page.goto(studio.origin);
  await page.getByText("This page needs the studio's token").waitFor();
  expect(await page.locator('body').textContent()).not.toContain('User');
  await page.goto(studio.url);
  await button(page, 'User, shared').waitFor();
});

test('the grid pages and sorts, and a faulty query is explained in place', async () => {
  await t.raw("UNWIND range(1, 30) AS n CREATE (:Book {id: n, title: 'Book ' + right('0' + toString(31 - n), 2)})");
  const page = await visit('view=data&model=Book');
  await page.getByText('1–25 of 30').waitFor();
  await button(page, 'title').click();
  await button(page, 'Next page').click();
  await expect.poll(() => gridRows(page), PATIENT).toEqual([26, 27, 28, 29, 30].map((n) => [`Book ${n}`]));

  const query = page.getByLabel('Query', { exact: true });
  await query.fill("this.titel = 'x'");
  await query.press('Enter');
  expect(await page.getByRole('alert').textContent()).toMatch(/Did you mean "title"\? At column 6/);
  expect(await query.getAttribute('aria-invalid')).toBe('true');
  await query.fill("this.title = 'x'");
  await query.press('Enter');
  await page.getByText('No Book matches the query').waitFor();
});

test('a save from a stale form writes nothing, and can be merged with the other change', async () => {
  await t.raw(BOB_AND_EVE);
  const page = await visit('view=data&model=User');
  await button(page, 'Open bob').press('ArrowDown');
  await page.locator('[aria-label="Open eve"]:focus').press('ArrowUp');
  await page.keyboard.press('Enter');
  const zip = page.getByRole('listitem', { name: 'Addresses 2' }).getByLabel('Zip');
  await zip.fill('3');
  await zip.press('Enter');
  await page.getByRole('listitem', { name: 'Addresses 2' }).getByText('Zip must be longer').waitFor();

  await t.raw('MATCH (u:User {id: 901}) SET u.age = 41, u._version = 2');
  await zip.fill('3333');
  await zip.press('Enter');
  await page.getByText('has been changed since you opened it, so nothing was saved').waitFor();
  const stored = () =>
    t.raw('MATCH (u:User)-[r:ADDRESSES]->(a) RETURN u.age AS age, a.zip AS zip ORDER BY r._position');
  expect((await stored())[1]).toEqual({ age: 41, zip: '2222' });
  await button(page, 'Merge my changes').click();
  await button(page, 'Save').click();
  await page.getByText('Saved bob.').waitFor();
  expect((await stored())[1]).toEqual({ age: 41, zip: '3333' });
});

test('closing an edited form asks first, and gives the focus back', async () => {
  await t.raw(BOB_AND_EVE);
  const page = await visit('view=data&model=User');
  await button(page, 'Open bob').press('Enter');
  await button(page, 'Unlink Dune').press('Enter');
  await page.locator('[role=combobox]:focus').press('Escape');
  await button(page, 'Discard changes').press('Enter');
  await page.locator('[aria-label="Open bob"]:focus').waitFor();
  expect(await t.raw('MATCH (:User)-[r:BOOKS]->() RETURN count(r) AS links')).toEqual([{ links: 2 }]);
});

test('an object is seen as a graph, and a delete does what its preview says', async () => {
  await t.raw(BOB_AND_EVE);
  const page = await visit('view=data&model=User');
  await button(page, 'Graph of bob').click();
  await button(page, '2222, owned Address').waitFor();
  expect(await button(page, 'eve, shared User').count()).toBe(0);
  await button(page, 'Dune, shared Book').press('Enter');
  await button(page, 'eve, shared User').waitFor();
  await page.keyboard.press('Escape');

  await button(page, 'Delete bob').click();
  const listed = (name: string) => page.getByRole('region', { name }).locator('li b').allInnerTexts();
  await button(page, 'Delete 3 objects').waitFor();
  expect((await listed('Will be deleted')).map((text) => text.trim())).toEqual(['1 × User', '2 × Address']);
  expect((await listed('Will stay')).map((text) => text.trim())).toEqual(['1 × Book']);
  await button(page, 'Delete 3 objects').click();
  await page.getByText('Deleted bob.').waitFor();
  const left = await t.raw('MATCH (n:User|Address|Book) RETURN coalesce(n.name, n.title, n.zip) AS name ORDER BY name');
  expect(left).toEqual([{ name: 'Dune' }, { name: 'eve' }]);
});

test('imported text stays text in the grid, the form and a spreadsheet', async () => {
  const markup = '<img src=x onerror=alert(1)>';
  const page = await visit('view=data&model=Book');
  await button(page, 'Import').click();
  const choose = (text: string) =>
    page
      .getByLabel('File', { exact: true })
      .setInputFiles({ name: 'books', mimeType: 'text/plain', buffer: Buffer.from(text) });
  await choose('[{ "title": ');
  expect(await page.getByRole('alert').textContent()).toContain('line 1');
  await choose(`<books><Book title="=1+1" isbn="7"/><Book><title><![CDATA[${markup}]]></title></Book></books>`);
  await page.getByText('Ready to import: 2 new').waitFor();
  await page.getByText('will be ignored: isbn').waitFor();
  await button(page.getByRole('dialog'), 'Import').click();
  await expect.poll(() => gridRows(page), PATIENT).toEqual([['=1+1'], [markup]]);
  await button(page, `Open ${markup}`).click();
  expect(await page.getByLabel('Title').inputValue()).toBe(markup);
  expect(await page.locator('img[src=x]').count()).toBe(0);
  await page.keyboard.press('Escape');

  await button(page, 'Export').click();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: /^CSV/ }).click(),
  ]);
  expect(download.suggestedFilename()).toBe('Book.csv');
  expect(readFileSync(await download.path(), 'utf8').replace(/^\d+/gm, 'N')).toBe(
    `\uFEFF"id","title"\r\nN,"'=1+1"\r\nN,"${markup}"\r\n`,
  );
});

test('a hand-written model is read-only, and a broken schema file is reported with its place', async () => {
  const page = await visit('view=models');
  await button(page, 'Sample, shared').click();
  const panel = page.getByRole('complementary', { name: 'Hand-written model' });
  await panel.getByText('scores').waitFor();
  expect(await panel.locator('input, select, textarea').count()).toBe(0);

  const [path, good] = [join(studio.folder, 'holon.schema.json'), studio.read('holon.schema.json')];
  writeFileSync(path, good.replace('"integer"', '"integr"'));
  try {
    await page.reload();
    expect(await page.getByRole('alert').textContent()).toMatch(/holon\.schema\.json:\d+:\d+/);
  } finally {
    writeFileSync(path, good);
  }
  await button(page, 'Try again').click();
  await button(page, 'User, shared').waitFor();
});

// It changes the project, so it comes last.
test('faults stand beside their fields, edits survive a reload, and a loss needs consent', async () => {
  await t.raw(BOB_AND_EVE);
  const page = await visit('view=models');
  await button(page, 'User, shared').click();
  await page.getByRole('listitem', { name: 'Field age' }).getByLabel('Field name').fill('a ge');
  await page.getByRole('listitem', { name: 'Field a ge' }).getByText('must be letters').waitFor();
  expect(await button(page, 'Review changes').isDisabled()).toBe(true);
  await button(page, 'Undo').click();
  await button(page, 'Delete age').click();
  await button(page, 'Book, shared').click();
  await page.getByLabel('Model name').fill('Volume');
  await page.reload();

  await button(page, 'Review changes').click();
  await page.getByText('Rename the label Book to Volume').waitFor();
  expect(await button(page, 'Apply').isDisabled()).toBe(true);
  await page.getByLabel('I accept losing every value of User.age').check();
  await button(page, 'Apply').click();
  await page.getByRole('dialog', { name: 'Applied', exact: true }).getByText('Book is now Volume.').waitFor();
  const stored = await t.raw(
    'MATCH (u:User {id: 901})-[:BOOKS]->(b) RETURN u.age AS age, labels(b) AS labels, b.title AS title',
  );
  expect(stored).toEqual([{ age: null, labels: ['Volume'], title: 'Dune' }]);
});
