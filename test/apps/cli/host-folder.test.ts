import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { permtree } from '../../support/cli.js';
import { FILES, folderWith, HOST, sourceAt, USER_CFG } from '../../support/hosts.js';
import { tempFolder } from '../../support/stores.js';

test('a folder gives the config and the facts, and its links to its own node add nothing', async () => {
  const folder = folderWith({ ...FILES, 'priv/token.cfg': 'joe@pve!ci secret' });
  symlinkSync('nodes/n1', join(folder, 'local'));
  symlinkSync('nodes/n1/qemu-server', join(folder, 'qemu-server'));
  symlinkSync('n1', join(folder, 'nodes/alias'));
  const { host, userCfg, apidoc, warnings } = await sourceAt(folder);
  expect([userCfg, await host(), await apidoc(), warnings()]).toEqual([USER_CFG, HOST, undefined, '']);
});

test('only the guests that are asked for are read, unless the tags in use matter', async () => {
  const files = { ...FILES, 'nodes/n1/lxc/102.conf': 'damaged' };
  const { host, warnings } = await sourceAt(folderWith(files));
  expect(await host([])).toEqual({ ...HOST, guests: {} });
  expect([Object.keys((await host(['101', '999'])).guests), warnings()]).toEqual([['101'], '']);
  const existing = await sourceAt(folderWith({ ...files, 'datacenter.cfg': 'user-tag-access: user-allow=existing' }));
  expect((await existing.host([])).guests).toEqual(HOST.guests);
  expect(existing.warnings()).toContain('guest 102 counts as unknown');
});

test('no link is followed into priv/', async () => {
  const folder = folderWith({
    'user.cfg': USER_CFG,
    'priv/200.conf': 'tags: secret',
    'priv/vnets.cfg': '',
    'nodes/n1/lxc/.keep': '',
  });
  symlinkSync('../../../priv/200.conf', join(folder, 'nodes/n1/lxc/200.conf'));
  symlinkSync('../../priv', join(folder, 'nodes/n1/qemu-server'));
  symlinkSync('priv', join(folder, 'sdn'));
  const { host, warnings } = await sourceAt(folder);
  expect(await host()).toEqual({ guests: {}, tags: expect.anything() });
  expect(warnings().match(/leads into priv/g)).toHaveLength(3);

  const other = folderWith({ 'priv/user.cfg': USER_CFG });
  symlinkSync('priv/user.cfg', join(other, 'user.cfg'));
  await expect(sourceAt(other)).rejects.toThrow('user.cfg: it leads into priv/');
  await expect(sourceAt(join(other, 'priv'))).rejects.toThrow('priv/ holds secrets');
});

test('a new host has no user.cfg', async () => {
  const { engine, warnings } = await sourceAt(folderWith({ 'datacenter.cfg': '' }));
  expect(engine.toConfig().users.map(({ id }) => id)).toEqual(['root@pam']);
  expect(warnings()).toContain('it has no user.cfg');
});

test('lint, diff, import and inspect take a folder', async () => {
  const folder = folderWith({ ...FILES, 'user.cfg': `${USER_CFG}acl:1:/vms:gone@pve:Starter:\n` });
  expect((await permtree(['--config', folder, 'lint'])).stdout).toContain(`${join(folder, 'user.cfg')}:15: `);
  const store = join(tempFolder(), 'permtree.db');
  expect((await permtree(['--store', store, 'import', folder])).stdout).toContain('Imported');
  expect(await permtree(['diff', store, folder])).toMatchObject({ status: 0, stdout: '' });
  const page = await permtree(['--config', folder, 'inspect', '--output', '-']);
  expect([page.status, page.stdout.includes('hunter2')]).toEqual([0, false]);
  expect((await permtree(['--config', folder, '--config', folder, 'lint'])).stderr).toContain('is read alone');
});

test("the folder's apidoc.js gives the endpoints, and the built-in list stands in for a damaged one", async () => {
  const info = { GET: { method: 'GET', name: 'own', permissions: { user: 'all' } } };
  const apidoc = `const apiSchema = ${JSON.stringify([{ path: '/own', text: 'own', leaf: 1, info }])};\n`;
  const run = (text, call) =>
    permtree(
      ['--config', folderWith({ ...FILES, 'apidoc.js': text }), 'test', '-'],
      `- { subject: joe@pve, calls: ${call} }`,
    );
  expect(await run(apidoc, 'GET /own')).toEqual({
    status: 1,
    stdout: expect.stringContaining('What its handler checks is not known'),
    stderr: '',
  });
  expect(await run('<html>', 'GET /version')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('stands in'),
  });
});
