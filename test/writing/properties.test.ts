import { Child, ConversionError, changes, Entity, has, Model, NotLoadedError, Property } from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { make } from '../support/library.js';

class Money {
  #cents: number;
  constructor(text: string) {
    this.#cents = Math.round(Number(text) * 100);
    if (Number.isNaN(this.#cents)) throw new Error('not an amount');
  }
  add(cents: number) {
    this.#cents += cents;
  }
  text() {
    if (this.#cents < 0) throw new Error('below zero');
    return String(this.#cents / 100);
  }
}

@Model(false)
class Page extends Entity {
  @Property('string') name!: string;
  @Property('string', { lazy: true, required: true }) body!: string | null;
}

@Model()
class Manual extends Entity {
  @Property('string', { convert: { read: (text) => new Money(text), write: (money: Money) => money.text() } })
  price!: Money;
  @Property('string', { lazy: true }) summary!: string | null;
  @Child(() => [Page]) pages!: Page[];
}

const t = useDatabase([Manual]);
const stored = async () => (await t.raw('MATCH (m:Manual) RETURN m.price AS price, m.summary AS summary'))[0];

describe('a converter', () => {
  test('shows a change made inside the value, and none for another spelling', async () => {
    await t.raw("CREATE (:Manual {id: 1, price: '1.50'})");
    const manual = await Manual.findOneOrFail();
    expect(changes(manual)).toEqual({});
    manual.price.add(25);
    await manual.push();
    expect(await stored()).toMatchObject({ price: '1.75' });
  });

  test('that throws names the path, and nothing is written', async () => {
    const manual = make(Manual, { price: new Money('-1') });
    await expect(Manual.pushAll([new Manual(), manual])).rejects.toThrow(
      '1.price: Price cannot be converted: below zero.',
    );
    expect(await stored()).toBeUndefined();
    await t.raw("CREATE (:Manual {id: 1, price: 'free'})");
    const error = await Manual.findOneOrFail().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ConversionError);
    expect(error).toMatchObject({
      code: 'CONVERSION_FAILED',
      message: expect.stringContaining('Manual.price: its converter could not read a value. not an amount'),
    });
  });

  test('lets a failed push take back what a hook did inside the value', async () => {
    const manual = make(Manual, { price: new Money('1') });
    const stop = t.db.on('beforeCreate', Manual, ({ price }) => {
      price.add(50);
      throw new Error('no');
    });
    await expect(manual.push().finally(stop)).rejects.toThrow('no');
    expect(manual.price.text()).toBe('1');
  });
});

describe('a lazy property', () => {
  const seed = () => make(Manual, { summary: 's', pages: [make(Page, { name: 'p', body: 'text' })] }).push();
  const bodies = async () => (await t.raw('MATCH (:Manual)-->(p:Page) RETURN p.body AS body')).map(({ body }) => body);

  test('is not sent until include or load names it, and a pull reads again what was loaded', async () => {
    await seed();
    t.statements.length = 0;
    const manual = await Manual.findOneOrFail();
    expect(t.statements[0].text).not.toMatch(/summary|body/);
    expect(() => manual.summary).toThrow(NotLoadedError);
    expect([has(manual, 'summary'), 'summary' in { ...manual }]).toEqual([false, false]);
    await manual.load('summary');
    await t.raw("MATCH (m:Manual) SET m.summary = 'newer'");
    expect(manual.summary).toBe('s');
    await manual.pull();
    expect([manual.summary, has(manual.pages[0], 'body')]).toEqual(['newer', false]);
    const whole: Manual = await Manual.findOneOrFail({ include: ['pages.body'] });
    expect(whole.pages[0].body).toBe('text');
  });

  test('that is not loaded stays as it is stored, unless it is assigned', async () => {
    await seed();
    const manual = await Manual.findOneOrFail();
    manual.pages[0].name = 'q';
    await manual.push();
    expect([await stored(), await bodies()]).toEqual([{ price: null, summary: 's' }, ['text']]);
    manual.summary = null;
    await manual.push();
    expect(await stored()).toMatchObject({ summary: null });
  });

  test('that is not loaded comes along when its object is copied, or deleted and stored again', async () => {
    await seed();
    await make(Manual, { pages: [...(await Manual.findOneOrFail()).pages] }).push();
    const manual = await Manual.findOneOrFail();
    const page = manual.pages.pop()!;
    await manual.push();
    await make(Manual, { pages: [page] }).push();
    expect(await bodies()).toEqual(['text', 'text']);
  });
});

test('a change to a held child that a pull has replaced is refused, not lost', async () => {
  const manual = await make(Manual, { pages: [make(Page, { name: 'p', body: 'text' })] }).push();
  const [page] = manual.pages;
  await Object.assign(await Manual.findOneOrFail(), { summary: 'renumbers the page' }).push();
  await manual.pull();
  await manual.push();
  page.name = 'q';
  await expect(manual.push()).rejects.toThrow('was changed after a pull had replaced it');
  manual.pages[0].name = 'q';
  await manual.push();
  expect(await t.raw('MATCH (p:Page) RETURN p.name AS name')).toEqual([{ name: 'q' }]);
});
