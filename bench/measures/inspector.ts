// How long the inspector takes over each task on the medium estate: in Chromium, from the change of URL until it is drawn.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { formatUserCfg } from 'permtree';
import { chromium } from 'playwright-core';
import { CHROMIUM, LAUNCH } from '../../build/chromium.js';
import { generateEstate } from '../estate.js';
import { duration, type Row } from '../report.js';
import { ratioOf } from '../spread.js';
import { median } from '../timing.js';

const ROUNDS = 3;
const GRANT = JSON.stringify([{ op: 'grant', path: '/', subject: '@group5', role: 'PVEAuditor' }]);

/** The selection that starts each task, and the element that ends it. */
const TASKS = {
  opening: ['', '.search'],
  tree: ['subject=user1@pve', '.tree'],
  explanation: ['subject=user1@pve&path=/vms/500&privilege=Sys.Modify', '.commands'],
  path: ['view=path&path=/vms/500', 'select'],
  findings: ['view=findings', '.filters'],
  'a grant on /': [`view=try&changes=${GRANT}`, 'section h2'],
} as const;

export async function* inspector(): AsyncIterable<Row> {
  if (!CHROMIUM) return console.error('Chromium is not installed, so its row is left out.');
  const folder = mkdtempSync(join(tmpdir(), 'permtree-bench-'));
  const browser = await chromium.launch(LAUNCH);
  try {
    const file = join(folder, 'page.html');
    const input = formatUserCfg(generateEstate('medium').config);
    execFileSync(process.execPath, ['dist/cli/main.cjs', '--config', '-', 'inspect', '--output', file], { input });
    const samples = Object.keys(TASKS).map((): number[] => []);
    for (let round = 0; round < ROUNDS; round++) {
      const page = await browser.newPage();
      for (const [at, [selection, done]] of Object.values(TASKS).entries()) {
        const start = performance.now();
        await page.goto(`${pathToFileURL(file)}#${selection}`);
        await page.locator(done).first().waitFor();
        samples[at]?.push((performance.now() - start) * 1e6);
      }
      await page.close();
    }
    const times = samples.map(median);
    const slowest = times.indexOf(Math.max(...times.slice(1)), 1);
    yield {
      measure: "The inspector's slowest task, time over opening the page (medium)",
      ...ratioOf(samples[slowest] ?? [], samples[0] ?? []),
      unit: '×',
      detail: Object.keys(TASKS)
        .map((task, at) => `${task} ${duration(times[at] as number)}`)
        .join(', '),
    };
  } finally {
    await browser.close();
    rmSync(folder, { recursive: true });
  }
}
