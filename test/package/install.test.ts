// Installs the package outside the checkout, as a user would. This needs the npm registry.

import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8' });

const PROGRAMS = ['consumer.ts', 'consumer-fastify.ts'];
const SOURCES = {
  'npm pack': (folder) => join(folder, run('.', 'npm', 'pack', '--silent', '--pack-destination', folder).trim()),
  'a git URL, at the last commit': () => `git+${pathToFileURL('.')}`,
};

test.each(Object.keys(SOURCES))('from %s, the library, its types and the command work', (source) => {
  const folder = mkdtempSync(join(tmpdir(), 'permtree-install-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  for (const file of PROGRAMS) copyFileSync(join('test/package', file), join(folder, file));
  run(folder, 'npm', 'install', '--silent', SOURCES[source](folder), 'fastify@5', '@types/node@20');

  run(folder, resolve('node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', '--types', 'node', ...PROGRAMS);
  expect(run(folder, 'node', 'consumer.js')).toBe(
    'true Permission check failed (/vms/100, VM.Clone)\nopennebula,ovirt,vergeos,openidcs,proxmox8\n1\n200\n{"only":["Müller & Co"]}\n',
  );
  expect(run(folder, 'node', 'consumer-fastify.js')).toBe('[100] 401\n');
  const check = ['--config', resolve('examples/user.cfg'), 'check-call', 'joe@pve!monitoring', 'GET', '/version'];
  expect(run(folder, 'node_modules/.bin/permtree', ...check)).toContain('ALLOWED');
  expect(run(folder, 'node_modules/.bin/permtree', 'user', 'list')).toContain('joe@pve');
});
