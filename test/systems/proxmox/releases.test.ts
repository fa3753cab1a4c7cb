import { expect, test } from 'vitest';
import { Engine, proxmox8 } from '../../../src/index.js';
import { permtree } from '../../support/cli.js';
import { failure } from '../../support/engines.js';

const CONFIG = 'user:joe@pve:1:0:\nrole:Agent:VM.Audit,VM.GuestAgent.Audit,VM.Replicate:\nacl:1:/:joe@pve:Agent:';
const asPve8 = (line, config = CONFIG) => permtree(['--config', '-', '--pve', '8', ...line.split(' ')], config);

test('lint on PVE 8 names a privilege of PVE 9 as such, and does not take it out', async () => {
  const finding = {
    code: 'unknown-privilege',
    message: expect.stringContaining('it is a PVE 9 privilege'),
    fix: { advice: expect.stringContaining('leave out --pve 8'), commands: [] },
  };
  expect(JSON.parse((await asPve8('lint --output-format json')).stdout)).toMatchObject([finding, finding]);
});

test.each(['check joe@pve / VM.Replicate', 'explain joe@pve / VM.GuestAgent.FileRead'])(
  'on PVE 8, %s says that the privilege is of PVE 9',
  async (line) => {
    const { status, stderr } = await asPve8(line, 'user:joe@pve:1:0:');
    expect([status, stderr]).toEqual([2, expect.stringContaining('it is a PVE 9 privilege')]);
  },
);

test.each(['POST agent/exec', 'GET agent/get-osinfo', 'POST agent/shutdown'])(
  'on PVE 8, %s takes VM.Monitor, and nothing else will do',
  async (call) => {
    const [method, path] = call.split(' ');
    const config = (privileges) => `user:joe@pve:1:0:\nrole:R:${privileges}:\nacl:1:/:joe@pve:R:`;
    const ask = (privileges) => asPve8(`check-call joe@pve ${method} /nodes/n1/qemu/100/${path}`, config(privileges));
    expect([(await ask('VM.Monitor')).status, (await ask('VM.PowerMgmt,VM.Audit')).status]).toEqual([0, 1]);
    expect((await asPve8('calls joe@pve', config('VM.Monitor'))).stdout).toContain(`{vmid}/${path}`);
  },
);

test('the warning on reading the file names a privilege of PVE 9 as such', async () => {
  expect((await asPve8('role list')).stderr).toContain("'VM.Replicate'; it is a PVE 9 privilege");
});

test.each([
  { op: 'addRole', id: 'Agent', privileges: ['VM.GuestAgent.Audit'] },
  { op: 'addPolicy', id: 'p', effect: 'deny', subjects: ['*'], privileges: ['VM.GuestAgent.*'], paths: ['*'] },
])('and so does $op', (change) => {
  expect(failure(() => new Engine(proxmox8).apply([change]))).toContain('it is a PVE 9 privilege');
});
