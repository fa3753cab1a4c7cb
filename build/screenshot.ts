// `npm run screenshot` makes the README's picture of the inspector.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { LAUNCH } from './chromium.js';

const folder = mkdtempSync(join(tmpdir(), 'permtree-'));
const browser = await chromium.launch(LAUNCH);
try {
  const file = join(folder, 'page.html');
  execFileSync(process.execPath, ['dist/cli/main.cjs', '--config', 'examples/user.cfg', 'inspect', '--output', file]);
  const page = await browser.newPage({ viewport: { width: 1280, height: 860 } });
  await page.goto(`${pathToFileURL(file)}#subject=dev1@pve&path=/vms/101&privilege=VM.Console`);
  await page.getByText('The smallest fix').waitFor();
  await page.getByRole('heading', { name: 'permtree' }).click();
  await page.screenshot({ path: 'docs/inspector.png' });
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
