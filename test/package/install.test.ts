// Installs the package outside the checkout, as a user would. This needs the npm registry.

import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8' });

const SOURCES = {
  'npm pack': (folder) => join(folder, run('.', 'npm', 'pack', '--silent', '--pack-destination', folder).trim()),
  'a git URL, at the last commit': () => `git+${pathToFileURL('.')}`,
};

test.each(Object.keys(SOURCES))('from %s, the library, its types and the command work', (source) => {
  const folder = mkdtempSync(join(tmpdir(), 'permtree-install-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  copyFileSync('test/package/consumer.ts', join(folder, 'consumer.ts'));
  run(folder, 'npm', 'install', '--silent', SOURCES[source](folder));

  run(folder, resolve('node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', 'consumer.ts');
  expect(run(folder, 'node', 'consumer.js')).toBe('true Permission check failed (/vms/100, VM.Clone)\n');
  const check = ['--config', resolve('examples/user.cfg'), 'check', 'joe@pve!monitoring', '/vms/100', 'VM.Audit'];
  expect(run(folder, 'node_modules/.bin/permtree', ...check)).toContain('ALLOWED');
});
