import { copyFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { tempFolder } from '../support/stores.js';
import { install, pack, run } from './installed.js';

const PROGRAMS = ['consumer.ts', 'consumer-fastify.ts', 'consumer-middleware.ts'];
const SOURCES = {
  'npm pack': pack,
  'a git URL, at the last commit': () => `git+${pathToFileURL('.')}`,
};

test('no dependency asks for a newer Node than this one', () => {
  const folder = tempFolder();
  // Fastify's later versions of that bring a `cookie` that asks for Node 22.
  install(folder, 'module', '--engine-strict', 'light-my-request@~6.6.0', pack(folder));
  expect(run(folder, 'node_modules/.bin/permtree', '--version')).toBe(`${manifest.version}\n`);
});

test.each(Object.keys(SOURCES))('from %s, the library, its types and the command work', (source) => {
  const folder = tempFolder();
  for (const file of PROGRAMS) copyFileSync(join('test/package', file), join(folder, file));
  install(
    folder,
    'module',
    SOURCES[source](folder),
    'fastify@5',
    'express@5',
    'hono@4',
    '@types/express@5',
    '@types/node@20',
  );

  run(folder, resolve('node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', '--types', 'node', ...PROGRAMS);
  expect(run(folder, 'node', 'consumer.js')).toBe(
    'true Permission check failed (/vms/100, VM.Clone)\nopennebula,ovirt,vergeos,openidcs,proxmox8\n1\n200\n{"only":["Müller & Co"]}\n',
  );
  expect(run(folder, 'node', 'consumer-fastify.js')).toBe('[100] 401\n');
  expect(run(folder, 'node', 'consumer-middleware.js')).toBe('403\n');
  const check = ['--config', resolve('examples/user.cfg'), 'check-call', 'joe@pve!monitoring', 'GET', '/version'];
  expect(run(folder, 'node_modules/.bin/permtree', ...check)).toContain('ALLOWED');
  expect(run(folder, 'node_modules/.bin/permtree', 'user', 'list')).toContain('joe@pve');
});
