import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

test.each([
  ['publint', '--strict'],
  ['attw', '--pack . --profile node16'],
])('%s finds no fault in the packed package', (tool, options) => {
  const { status, stdout, stderr } = spawnSync(`node_modules/.bin/${tool}`, options.split(' '), { encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
});
