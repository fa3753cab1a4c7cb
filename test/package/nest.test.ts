// NestJS is installed here and not in the checkout, where its peers would conflict with ours.

import { spawn } from 'node:child_process';
import { cpSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { launched } from '../support/launched.js';
import { tempFolder } from '../support/stores.js';
import { install, pack, run } from './installed.js';

const CALLS = [
  [201, 'joe@pve', 'POST /vms/101/start'],
  [403, 'joe@pve', 'POST /vms/100/start'],
  [403, 'joe@pve', 'POST /vms/0100/start'],
  [400, 'joe@pve', 'POST /vms/101/start', { vmid: 100 }],
  [401, 'eve@pve', 'POST /vms/101/start'],
  [201, 'joe@pve', 'POST /vms', { vmid: 101 }],
  [403, 'joe@pve', 'POST /vms', { vmid: 100 }],
  [403, 'joe@pve', 'POST /vms', {}],
  [403, 'root@pam', 'GET /vms/forgotten'],
];

test('the NestJS recipe compiles, and guards on both adapters', async () => {
  const folder = tempFolder();
  const nest = ['core', 'common', 'platform-express', 'platform-fastify'].map((name) => `@nestjs/${name}@12`);
  install(folder, 'module', pack(folder), ...nest, '@types/express@5', '@types/node@20');
  cpSync('examples/nest', folder, { recursive: true });
  const flags = '--strict --module nodenext --types node --experimentalDecorators --skipLibCheck';
  run(folder, resolve('node_modules/.bin/tsc'), ...flags.split(' '), 'main.ts');

  for (const adapter of ['express', 'fastify']) {
    const { url } = await launched(
      spawn('node', ['main.js', adapter], { cwd: folder, env: { ...process.env, PORT: '0' } }),
    );
    const call = (from, line, body) => {
      const [method, path] = line.split(' ');
      const headers = { from, ...(body && { 'content-type': 'application/json' }) };
      return fetch(url + path, { method, headers, body: JSON.stringify(body) });
    };
    for (const [status, ...request] of CALLS)
      expect((await call(...request)).status, `${adapter} ${request}`).toBe(status);
    expect(await (await call('joe@pve', 'GET /vms')).json()).toEqual([101]);
  }
});
