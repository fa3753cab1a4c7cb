import { expect, test } from 'vitest';
import { permtree } from '../../support/cli.js';

const checkCall = (line, input) => permtree(['--config', 'examples/user.cfg', 'check-call', ...line.split(' ')], input);

test.each([
  ['joe@pve!monitoring GET /api2/json/nodes/n1/qemu/100/config', 0, 'ALLOWED'],
  ['joe@pve!monitoring POST /nodes/n1/qemu/100/status/start', 1, 'lacks VM.PowerMgmt on /vms/100'],
  ['joe@pve!monitoring GET /nodes/n1/qemu', 0, 'note: It lists only the guests that pass'],
  ['joe@pve!monitoring PUT /access/password userid=joe@pve', 1, 'not available to API tokens'],
  ['joe@pve POST /nodes/n1/qemu vmid=300 scsi0=fast:8', 1, 'failed (/storage/fast, Datastore.AllocateSpace)'],
  ['joe@pve POST /nodes/n1/qemu/100/status/start skiplock=1', 1, 'only a superuser in person may give skiplock'],
  ['dev1@pve POST /nodes/n1/stopall', 3, 'UNDECIDED'],
  ['dev1@pve POST /nodes/n1/stopall --output-format json', 3, '{"allowed":false,"verdict":"handler-checks-more"'],
  [
    'dev1@pve POST /nodes/n1/qemu?vmid=300 pool=dev',
    1,
    'lacks VM.Allocate on /vms/300\n  lacks VM.Allocate on /pool/dev',
  ],
  ['joe@pve GET /nodes/n1/qemu/0100/config', 1, 'without leading zeros'],
  ['nobody@pve GET /version', 1, 'unknown, disabled or expired'],
  [
    'joe@pve GET /version --output-format json',
    0,
    '{"allowed":true,"verdict":"allowed","endpoint":"GET /version","notes":[]}',
  ],
])('%s', async (line, status, output) => {
  expect(await checkCall(line)).toEqual({ status, stdout: expect.stringContaining(output), stderr: '' });
});

test('--api takes another list, where an endpoint without permissions is for root', async () => {
  const { status, stdout } = await checkCall(
    'ann@pve POST /join --api -',
    'var pveapi = [{"path":"/join","info":{"POST":{}}}];',
  );
  expect([status, stdout]).toEqual([1, expect.stringContaining('user != root@pam')]);
});

test.each([
  ['joe@pve GET /nowhere?secret=1', "no endpoint for 'GET /nowhere'; the built-in list"],
  ['joe@pve GET /nodes/n1/qemu/100/status/start', 'that URL takes POST'],
  ['joe@pve GET /nodes/n1/qemu/100/config vmid=101', "'vmid' is given two different values"],
  ['joe@pve GET /nodes/n1/qemu/100/config?vmid=101', "'vmid' is given two different values"],
  ['joe@pve GET /nodes/%zz/qemu', 'malformed escape'],
  ['joe@pve POST /nodes/n1/qemu 300', "expected name=value, not '300'"],
  ['joe@pve GET /version --api examples/user.cfg', 'examples/user.cfg: neither an API spec'],
])('%s is an error', async (line, message) => {
  expect(await checkCall(line)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});
