import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

test.each([
  ['publint', '--strict'],
  // The package is ESM, for Node 20 and bundlers, so the checks for `require` and for Node 10 do not apply.
  ['attw', '--pack . --profile esm-only'],
])('%s finds no fault in the packed package', (tool, options) => {
  const { status, stdout, stderr } = spawnSync(`node_modules/.bin/${tool}`, options.split(' '), { encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
});
