// The status 0 means yes. What cannot be decided exits with 3, is not covered, and passes no assertion.

import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { permtree } from '../../support/cli.js';
import { folderWith, mockHost, TOKEN, USER_CFG } from '../../support/hosts.js';

const NOBODY = 'user:joe@pve:1:0:';
const run = (line, input) => permtree(['--config', folderWith({ 'user.cfg': NOBODY }), ...line.split(' ')], input);

test.each([
  'POST /nodes/n1/stopall',
  'POST /nodes/n1/migrateall target=n2',
  'POST /cluster/replication id=100-0 type=local target=n2',
  'DELETE /cluster/sdn/vnets/front',
])('%s is undecided in every command', async (call) => {
  for (const command of ['explain-call', 'check-call', 'explain']) {
    const { status, stdout } = await run(`${command} joe@pve ${call}`);
    expect([command, status, stdout]).toEqual([command, 3, expect.stringMatching(/^UNDECIDED/)]);
  }
  const { status, stdout } = await run('least-privilege -', call);
  expect([status, stdout]).toEqual([1, expect.stringMatching(/Not covered:\n.*undecided/)]);
  expect(stdout).not.toContain('verified');
});

test.each(['GET /nodes', 'GET /cluster/tasks', 'GET /nodes/n1/qemu'])('%s only cuts its list', async (call) => {
  expect((await run(`explain-call joe@pve ${call}`)).status).toBe(0);
  expect((await run('least-privilege -', call)).status).toBe(0);
});

const ask = (role, line, input = undefined) => {
  const userCfg = `${NOBODY}\ntoken:joe@pve!ci:0:1:\nacl:1:/:joe@pve,joe@pve!ci:${role}:`;
  return permtree(['--config', folderWith({ 'user.cfg': userCfg }), ...line.split(' ')], input);
};
const logged = (call, status) =>
  `10.0.0.1 - joe@pve [02/01/2027:10:00:00 +0000] "${call.replace(' ', ' /api2/json')} HTTP/1.1" ${status} 13`;

test.each([
  ...['start', 'stop', 'shutdown', 'resume', 'reset'].map((verb) => `POST /nodes/n1/qemu/100/status/${verb}`),
  'PUT /nodes/n1/qemu/100/sendkey',
  'POST /nodes/n1/lxc/100/status/stop',
  'PUT /access/users/joe@pve',
])('%s, refused in a log, is undecided because its body may be the cause', async (call) => {
  for (const status of [400, 403]) {
    expect((await ask('Administrator', 'explain joe@pve -', logged(call, status))).status).toBe(3);
    const { stdout } = await ask('Administrator', 'least-privilege -', logged(call, status));
    expect(stdout).toMatch(/No call is covered.*Not covered:.*request bodies/s);
    expect(stdout).not.toMatch(/are covered/);
  }
  expect((await ask('Administrator', 'explain joe@pve -', logged(call, 200))).status).toBe(0);
  expect(await run('explain joe@pve -', logged(call, 403))).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('Fix:'),
  });
});

test.each(['POST /nodes/n1/qemu/100/status/reboot', 'GET /nodes/n1/qemu/100/config'])(
  '%s, refused in a log, is decided because no parameter bears on it',
  async (call) => expect((await ask('Administrator', 'explain joe@pve -', logged(call, 403))).status).toBe(0),
);

test.each([
  ['PVEVMAdmin,PVEDatastoreUser', 'protected=1', 3],
  ['PVEVMAdmin,PVEDatastoreUser', 'protected=', 3],
  ['PVEVMAdmin,PVEDatastoreUser', 'protected=0', 0],
  ['PVEVMAdmin,PVEDatastoreAdmin', 'protected=1', 0],
])('with %s, a backup with %s exits with %i', async (roles, flag, status) => {
  const call = `POST /nodes/n1/vzdump vmid=100 storage=fast ${flag}`;
  expect((await ask(roles, `check-call joe@pve ${call}`)).status).toBe(status);
  expect((await ask(roles, 'least-privilege - --token joe@pve!ci', call)).status).toBe(status && 1);
});

test('`calls` marks an endpoint whose handler may refuse', async () => {
  const { stdout } = await run('calls joe@pve');
  expect(stdout).toMatch(/^POST \/nodes\/\{node\}\/stopall +undecided/m);
  expect(stdout).toMatch(/^GET \/nodes +the list may be cut/m);
});

test.each([
  ['POST', '/nodes/{node}/ceph/pool', 3],
  ['POST', '/nodes/{node}/of-a-later-release', 3],
  ['GET', '/nodes/{node}/ceph/pool', 0],
  ['GET', '/cluster/sdn/ipams', 0],
])("%s %s, which only a host's list has, exits with %i", async (method, path, status) => {
  const apidoc = `var pveapi = ${JSON.stringify([{ path, info: { [method]: { permissions: { user: 'all' } } } }])};`;
  const url = path.replace('{node}', 'n1');
  expect(await run(`check-call joe@pve ${method} ${url} --api -`, apidoc)).toMatchObject({ status, stderr: '' });
});

describe.each(['API', 'listings'])("a host's %s, which leaves out a pool's member that has no guest", (kind) => {
  // Joe has NoAccess on the pool dev/web, and Ann has none.
  const WITH_ANN = `${USER_CFG}user:ann@pve:1:0:\nacl:1:/vms:ann@pve:Starter:\n`;
  const RESOURCES = [100, 101, 102].map((vmid) => ({ id: `qemu/${vmid}`, node: 'n1', type: 'qemu', vmid }));

  async function source(userCfg = WITH_ANN) {
    const replies = { '/version': { release: '9.1' }, '/cluster/resources?type=vm': RESOURCES };
    if (kind === 'API') return (await mockHost({ userCfg, replies })).url;
    const files = { resources: JSON.stringify(RESOURCES) };
    const pools = ['', ' --poolid dev', ' --poolid dev/web'].map((option) => `pool list${option}`);
    for (const [at, command] of ['user list --full', 'group list', 'role list', 'acl list', ...pools].entries())
      files[`list${at}`] = (await permtree(`--config - ${command} --output-format json`.split(' '), userCfg)).stdout;
    return folderWith(files);
  }

  test.each([
    ['check joe@pve /vms/300 VM.Audit', 3],
    ['check joe@pve!ci /vms/300 VM.Audit', 3],
    ['explain joe@pve /vms/300 VM.Audit', 3],
    ['explain-call joe@pve POST /nodes/n1/qemu/300/status/start', 3],
    ['check-call joe@pve POST /nodes/n1/qemu/300/status/start', 3],
    ['user permissions joe@pve --path /vms/300', 3],
    ['who-can /vms/300 VM.Audit', 3],
    ['where-can joe@pve VM.Audit', 3],
    ['calls joe@pve', 3],
    ['calls ann@pve', 0],
    ['check joe@pve /vms/300 VM.Console', 1],
    ['check joe@pve /vms/101 VM.Audit', 1],
    ['check joe@pve /vms/100 VM.Audit', 0],
    ['check joe@pve /vms/102 VM.Audit', 0],
    ['check ann@pve /vms/300 VM.Audit', 0],
    ['check root@pam /vms/300 VM.Audit', 0],
  ])('%s exits with %i', async (line, status) => {
    expect(await permtree(['--config', await source(), ...line.split(' ')], '', TOKEN)).toMatchObject({ status });
  });

  const NOT_ON_VMS = WITH_ANN.replace('acl:1:/vms:@ops,joe@pve!ci:Starter:', '');
  test.each([
    ['on /vms', WITH_ANN, true],
    ['on /vms, while disabled', WITH_ANN.replace('user:joe@pve:1', 'user:joe@pve:0'), true],
    ['on an id that has no guest', `${NOT_ON_VMS}acl:1:/vms/300:joe@pve:Starter:`, true],
    ['only on guests that exist', `${NOT_ON_VMS}acl:1:/vms/100,/vms/102:joe@pve:Starter:`, false],
    ['on no guest', NOT_ON_VMS, false],
  ])('the whole config is used only if no such member could deny: Joe has a role %s', async (_, userCfg, isRefused) => {
    const [host, real] = [await source(userCfg), folderWith({ 'user.cfg': userCfg })];
    for (const args of [
      ['--config', host, 'export'],
      ['--config', host, 'inspect', '--output', '-'],
      ['--store', join(folderWith({}), 'permtree.db'), 'import', host],
      ['diff', real, host],
      ['diff', host, real],
    ]) {
      const { status, stderr } = await permtree(args, '', TOKEN);
      const isTold = /joe@pve.*pool dev\/web.*user\.cfg/.test(stderr);
      expect([args, status, isTold]).toEqual([args, isRefused ? 2 : 0, isRefused]);
    }
  });

  test('an allow on such an id passes no assertion, and covers no call', async () => {
    const ask = async (input, ...args) => permtree(['--config', await source(), ...args], input, TOKEN);
    const assertion = '- { subject: joe@pve, path: /vms/300, can: VM.Audit, cannot: VM.Audit }';
    expect((await ask(assertion, 'test', '-')).stdout).toMatch(/UNDECIDED.*pool dev\/web.*0 passed, 2 failed/s);
    const least = await ask('POST /nodes/n1/qemu/300/status/start', 'least-privilege', '-', '--token', 'joe@pve!ci');
    expect([least.status, least.stdout]).toEqual([1, expect.stringContaining('pool dev/web')]);
  });
});

test.each([
  `['perm','/vms/100',['VM.Audit']] and ['perm','/',['Sys.Modify']]`,
  `Permission check failed (/vms/100, VM.Audit), and ['perm','/',['Sys.Modify']]`,
])('a cause that is in order does not hide another: %s', async (text) => {
  const { status, stdout } = await permtree(['--config', 'examples/user.cfg', 'explain', 'joe@pve', text]);
  expect([status, stdout]).toEqual([1, expect.stringContaining('lacks Sys.Modify')]);
});

test('a query is split at `;` too, and any format is the same API, as in Proxmox', async () => {
  const url = '/api2/spiceconfig/nodes/n1/qemu/100/status/start?timeout=1;skiplock=1';
  const { status, stdout } = await permtree(['--config', 'examples/user.cfg', 'check-call', 'joe@pve', 'POST', url]);
  expect([status, stdout]).toEqual([1, expect.stringContaining('skiplock')]);
});
