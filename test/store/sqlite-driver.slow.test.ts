// The built package, installed where libsql is not.

import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { POSTGRES_URL, postgres, tempFolder } from '../support/stores.js';

/** `copied` are packages to have besides the required ones. A link would find its neighbours in the checkout. */
function installed(...copied) {
  const folder = tempFolder();
  for (const name of ['dist', 'api-specs', 'package.json', ...copied.map((each) => `node_modules/${each}`)]) {
    cpSync(name, join(folder, name), { recursive: true, dereference: true });
  }
  for (const name of Object.keys(manifest.dependencies)) {
    const link = join(folder, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve('node_modules', name), link, 'junction');
  }
  const node = (...args) => spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8', env: {} });
  return { folder, node, permtree: (...args) => node(manifest.bin.permtree, ...args) };
}

test('npm may leave libsql out', () => {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  expect(packages['node_modules/libsql'].optional).toBe(true);
  expect(manifest.dependencies).not.toHaveProperty('libsql');
});

test('without libsql, every entry point loads, and a SQLite store says what it needs', () => {
  const entries = Object.keys(manifest.exports).filter((name) => manifest.exports[name].default);
  const script = `
    for (const entry of ${JSON.stringify(entries)}) await import('permtree' + entry.slice(1));
    await (await import('permtree/store')).openStore(':memory:').catch((error) => console.log(error.code, error.message));`;
  const { stdout, stderr } = installed().node('--input-type=module', '-e', script);
  expect(stderr + stdout).toMatch(/^store-unavailable .* libsql, which is not installed; run `npm install libsql`/);
});

test.each([
  ['libsql', [], 'is not installed'],
  ["libsql's binary", ['libsql', '@neon-rs/load', 'detect-libc'], 'does not load'],
])('without %s, the command reads files, and makes no SQLite store', (_, copied, cause) => {
  const { folder, permtree } = installed(...copied);
  const check = permtree('--config', resolve('examples/user.cfg'), 'check-call', 'joe@pve', 'GET', '/version');
  expect(check.stdout).toContain('ALLOWED');
  expect(permtree('user', 'list').stderr).toContain('there is no store');
  const { status, stderr } = permtree('init');
  expect(stderr).toMatch(new RegExp(`^error: .* needs the optional package libsql, which ${cause}.*\n$`));
  expect([status, existsSync(join(folder, 'permtree.db'))]).toEqual([2, false]);
});

test.skipIf(!POSTGRES_URL).each([
  [['init'], ['user', 'add', 'joe@pve']],
  [['user', 'add', 'joe@pve'], ['init']],
])('without libsql, a new PostgreSQL store takes %j and %j', async (...commands) => {
  const [{ permtree }, store] = [installed(), await postgres.place()];
  for (const command of commands) expect(permtree('--store', store, ...command).stderr).toBe('');
  expect(permtree('--store', store, 'user', 'list').stdout).toContain('joe@pve');
});
