import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { readPlain } from '../../../src/systems/proxmox/host/listings/tables.js';
import { permtree } from '../../support/cli.js';

const CONFIG = `
  user:joe@pve:1:0:
  token:joe@pve!ci:0:1:
  acl:1:/pool:joe@pve:PVEPoolUser:
  acl:0:/vms/100:joe@pve,joe@pve!ci:PVETemplateUser:
`;
const ask = (line, config = CONFIG) => permtree(['--config', '-', ...line.split(' ')], config);

test('a wide character takes two columns of a table, and a combining one none', async () => {
  const { stdout } = await ask('group list', 'group:a::运维:\ngroup:b::e\u0301:');
  expect(stdout).toContain('│ a       │ 运维    │       │');
  expect(stdout).toContain('│ b       │ e\u0301       │       │');
});

test('a table without borders is padded by characters, so that it is read back as a listing', async () => {
  const config = 'user:joe@pve:1:0:\ngroup:ops:joe@pve:运维运维运维运维运维:';
  const { stdout } = await ask('group list --noborder', config);
  expect(readPlain(stdout.trimEnd().split('\n'))).toEqual([
    { groupid: 'ops', comment: '运维运维运维运维运维', users: 'joe@pve' },
  ]);
});

test('user permissions prints a table', async () => {
  expect(await ask('user permissions joe@pve')).toEqual({
    status: 0,
    stderr: '',
    stdout: `┌──────────┬────────────────┐
│ ACL path │ Permissions    │
╞══════════╪════════════════╡
│ /pool    │ Pool.Audit (*) │
├──────────┼────────────────┤
│ /vms/100 │ VM.Audit       │
│          │ VM.Clone       │
└──────────┴────────────────┘
Permissions marked with '(*)' have the 'propagate' flag set.
`,
  });
});

test.each([
  ['json', '{"/vms/100":{"VM.Audit":0,"VM.Clone":0}}\n'],
  ['json-pretty', '{\n   "/vms/100" : {\n      "VM.Audit" : 0,\n      "VM.Clone" : 0\n   }\n}\n'],
  ['yaml', '---\n/vms/100:\n  VM.Audit: 0\n  VM.Clone: 0\n'],
  ['json --path /nodes/', '{"/nodes":{}}\n'],
  ['yaml --path /nodes', '---\n/nodes: {}\n'],
])('user token permissions as %s', async (format, stdout) => {
  expect((await ask(`user token permissions joe@pve ci --output-format ${format}`)).stdout).toBe(stdout);
});

test('no permissions print no table', async () => {
  const none = 'user:joe@pve:1:';
  expect((await ask('user permissions joe@pve', none)).stdout).toMatch(/^Permissions marked/);
  expect((await ask('user permissions joe@pve --output-format yaml', none)).stdout).toBe('--- {}\n');
});

test.each([
  ['joe@pve /vms/100 VM.Audit VM.Clone', 0, 'ALLOWED joe@pve has VM.Clone on /vms/100'],
  [
    'joe@pve /vms/100 VM.Audit VM.Console',
    1,
    'DENIED  joe@pve lacks VM.Console on /vms/100: it is not in PVETemplateUser',
  ],
  ['ann@pve /vms/100 VM.Audit', 1, "'ann@pve' is no user or token"],
  ['joe@pve /vms/* VM.Audit', 1, "invalid path '/vms/*'"],
  ['joe@pve / VM.Audit --output-format json', 1, '{"allowed":false,"missing":["VM.Audit"]}'],
  ['root@pam / VM.Monitor --pve 8', 0, 'ALLOWED'],
])('check %s', async (line, status, output) => {
  expect(await ask(`check ${line}`)).toEqual({ status, stdout: expect.stringContaining(output), stderr: '' });
});

test('warnings go to standard error, with their line', async () => {
  const { stderr, status } = await ask('check root@pam / VM.Audit', 'role:R:VM.Adit:');
  expect([status, stderr]).toEqual([0, expect.stringMatching(/^warning: standard input:1: .*'VM.Audit'\?\n$/)]);
});

test.each([
  ['--config - check joe@pve / VM.Monitor', 'PVE 9 removed it'],
  ['--config - check joe@pve /', 'missing required argument'],
  ['--config - user permissions jo@pve', "unknown user 'jo@pve'; did you mean 'joe@pve'?"],
  ['--config - user token permissions joe@pve cd', "unknown token 'joe@pve!cd'"],
  ['--config - user permissions joe@pve --path /a/../b', "'..' segment"],
  ['--config - user permissions joe@pve --output-format xml', 'Allowed choices'],
  ['--config - --pve 7 user permissions joe@pve', 'Allowed choices'],
  ['--config missing.cfg user permissions joe@pve', 'missing.cfg: no such file or directory'],
  ['--config test user permissions joe@pve', 'several files, or a folder, can be read only'],
  ['--config package.json user permissions joe@pve', 'package.json: not a permtree document'],
  ['--config LICENSE user permissions joe@pve', 'LICENSE: not a user.cfg'],
  ['user permissions joe@pve', '--config FILE'],
])('%s is an error', async (line, message) => {
  expect(await permtree(line.split(' '), CONFIG)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('the built command reads standard input and sets its exit status', () => {
  const args = ['dist/cli/main.cjs', 'check', 'joe@pve', '/', 'VM.Audit', '--config', '-'];
  const { status, stdout } = spawnSync(process.execPath, args, { input: CONFIG, encoding: 'utf8' });
  expect([status, stdout]).toEqual([1, expect.stringContaining('DENIED')]);
});

test.each([
  ['user permissions', 'user perm'],
  ['user token permissions joe@pve ci', 'user t p joe@pve ci'],
  ['user token permissions joe@pve', 'user tok perm joe@pve'],
  ['help user permissions', 'help user perm'],
])('%s, which needs no other command loaded, prints what %s does', async (inFull, shortened) => {
  expect(await ask(inFull)).toEqual(await ask(shortened));
});

test.each(['permissions', 'check'])('a token named %s is no command', async (name) => {
  const { stderr } = await ask(`user token modify joe@pve ${name}`);
  expect(stderr).toEqual((await ask('user token modify joe@pve other')).stderr);
  expect((await ask(`help user ${name}x ${name}`)).stderr).toContain(`unknown command '${name}x'`);
});
