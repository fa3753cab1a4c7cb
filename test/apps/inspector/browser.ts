import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { CHROMIUM, LAUNCH } from '../../../build/chromium.js';
import { permtree } from '../../support/cli.js';
import { tempFolder } from '../../support/stores.js';

export const hasBrowser = CHROMIUM !== undefined;
const browser = hasBrowser ? await chromium.launch(LAUNCH) : undefined;
afterAll(() => browser?.close());

/** The URL of the page that `permtree inspect` writes. */
export async function inspected(args, input) {
  const file = join(tempFolder(), 'page.html');
  const { status, stderr } = await permtree([...args, 'inspect', '--output', file], input);
  expect(status, stderr).toBe(0);
  return pathToFileURL(file).href;
}

/** The test fails if the page throws, breaks its security policy, opens a dialog, or asks anyone but its own server. */
export async function visit(url, options) {
  const context = await browser.newContext({ permissions: ['clipboard-read', 'clipboard-write'], ...options });
  const page = await context.newPage();
  const faults = [];
  const own = url.startsWith('file:') ? url.split('#')[0] : new URL(url).origin;
  page.on('pageerror', (error) => faults.push(error.message)).on('dialog', (dialog) => faults.push(dialog.message()));
  page.on('console', (message) => /Content.Security|Trusted/i.test(message.text()) && faults.push(message.text()));
  page.on('request', (request) => request.url().startsWith(own) || faults.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** Waits until the text of `locator` has `wanted`. */
export const shows = (locator, wanted) =>
  expect
    .poll(async () => (await locator.allInnerTexts()).join('\n').replace(/\s+/g, ' '), { timeout: 30_000 })
    .toMatch(wanted);

export const row = (page, path) => page.locator(`[data-path="${path}"]`);
export const tab = (page, name) => page.getByRole('navigation').getByRole('link', { name }).click();
export const explanation = (page) => page.getByRole('complementary', { name: 'Explanation' });

/** Takes the first suggestion for `text`, by the keyboard. */
export async function pick(page, label, text) {
  await page.getByRole('searchbox', { name: label }).fill(text);
  await page.getByRole('listbox').getByRole('option').first().waitFor();
  await page.keyboard.press('ArrowDown');
  await page.getByRole('listbox').getByRole('option', { selected: true }).waitFor();
  await page.keyboard.press('Enter');
}

export async function search(page, label, text) {
  await page.getByRole('searchbox', { name: label }).fill(text);
  await page.keyboard.press('Enter');
}
