import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';
import { chromiumPath } from './chromium.js';

/** Chromium would otherwise call its maker's servers at every start. */
const QUIET = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

/** Starts a headless Chromium. Close it when you are done. */
export async function launchBrowser(): Promise<Browser> {
  return chromium.launch({ executablePath: await chromiumPath(), args: QUIET });
}

/** The browser of a test file. `page` is a getter: read it inside a test or a hook. */
export interface TestBrowser {
  /** A new page for each test, with no cookies or storage. */
  readonly page: Page;
}

/**
 * One browser for this file, and a new page for each test. A test fails if its page throws, breaks its content
 * security policy, opens an alert, or asks for anything that is not on loopback.
 */
export function useBrowser(): TestBrowser {
  let browser: Browser | undefined;
  let page: Page | undefined;
  const faults: string[] = [];

  beforeAll(async () => {
    browser = await launchBrowser();
  });

  beforeEach(async () => {
    faults.length = 0;
    page = await browser!.newPage({ viewport: { width: 1440, height: 900 }, reducedMotion: 'reduce' });
    page.setDefaultTimeout(30_000);
    page.on('pageerror', (error) => faults.push(`uncaught: ${error.message}`));
    page.on('console', (message) => {
      if (message.text().includes('Content Security Policy')) faults.push(message.text());
    });
    page.on('request', (request) => {
      if (!/^(data:|blob:|http:\/\/(127\.0\.0\.1|localhost)[:/])/.test(request.url()))
        faults.push(`left loopback: ${request.url()}`);
    });
    page.on('dialog', (dialog) => {
      if (dialog.type() === 'alert') faults.push(`alert: ${dialog.message()}`);
      dialog.accept().catch(() => {});
    });
  });

  afterEach(async () => {
    await page?.context().close();
    expect(faults).toEqual([]);
  });

  afterAll(() => browser?.close());

  return {
    get page() {
      if (!page) throw new Error('There is no page yet: read `page` inside a test or a hook.');
      return page;
    },
  };
}
