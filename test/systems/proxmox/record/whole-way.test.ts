// From a real client's run to a token that may make just those calls.

import proxmoxApi from 'proxmox-api';
import { expect, test } from 'vitest';
import { parseCall } from '../../../../src/analysis/calls/lines.js';
import { explainCall } from '../../../../src/analysis.js';
import { readHost, proxmoxApi as spec } from '../../../../src/systems/proxmox/index.js';
import { permtree, shell } from '../../../support/cli.js';
import { folderWith } from '../../../support/hosts.js';
import { opened, sqlite } from '../../../support/stores.js';
import { answer, mock, SECRET, startRecord } from './proxies.js';

const TOKEN = 'ci@pve!build';
const UPID = 'UPID:n1:0000A1B2:00C3D4E5:65A1B2C3:qmclone:9000:admin@pve!all:';
const TEMPLATE = {
  scsi0: 'fast:base-9000-disk-0,size=8G',
  net0: 'virtio=BC:24:11:00:00:01,bridge=vmbr0',
  memory: 512,
  description: 'hunter2',
};

/** A host with one template. `calls` has each of the client's calls in full, with the host as it was just then. */
async function pve() {
  const guests = new Map([['9000', TEMPLATE]]);
  const calls = [];
  const fileOf = ([id, options]) => ({
    name: `nodes/n1/qemu-server/${id}.conf`,
    contents: Object.entries(options).reduce((text, [key, value]) => `${text}${key}: ${value}\n`, ''),
  });
  const upstream = await mock(({ method, url, headers, body }, response) => {
    const params = Object.fromEntries(new URLSearchParams(`${body}`));
    if (!headers.authorization?.endsWith(SECRET)) return answer(response, null, 401);
    const { host } = readHost([{ name: 'sdn/vnets.cfg', contents: '' }, ...Array.from(guests, fileOf)]);
    // The proxy's own request for a config has only the credentials.
    if (headers['user-agent']) calls.push({ call: { method, url, params }, host });

    if (url.includes('/tasks/')) return answer(response, { status: 'stopped', exitstatus: 'OK' });
    const [, id, action] = /\/qemu\/(\d+)\/?(\w*)/.exec(url);
    const guest = guests.get(id);
    if (method === 'GET') return answer(response, guest);
    if (method === 'DELETE') guests.delete(id);
    if (action === 'config') guests.set(id, { ...guest, ...params });
    if (action === 'clone')
      guests.set(params.newid, { ...guest, scsi0: `${params.storage}:vm-${params.newid}-disk-0` });
    return answer(response, UPID);
  });
  return { ...upstream, calls };
}

test('a recorded run gives a script, after which the token may make each of its calls, and no more', async () => {
  const upstream = await pve();
  const { url, child, ended, output, file, lines } = await startRecord(upstream);
  const port = Number(new URL(url).port);
  const client = proxmoxApi({ host: '127.0.0.1', port, schema: 'http', tokenID: 'admin@pve!all', tokenSecret: SECRET });
  const node = client.nodes.$('n1');
  const task = await node.qemu.$(9000).clone.$post({ newid: 100, name: 'hunter2', full: true, storage: 'bulk' });
  expect(await node.tasks.$(task).status.$get()).toMatchObject({ exitstatus: 'OK' });
  const vm = node.qemu.$(100);
  await vm.config.$put({ memory: 2048, cipassword: 'hunter2', net0: 'virtio,bridge=vmbr1,tag=20' });
  await vm.resize.$put({ disk: 'scsi0', size: '+8G' });
  await vm.status.start.$post();
  await vm.status.stop.$post();
  await vm.$delete();
  child.kill('SIGINT');
  expect([await ended, output.stderr]).toEqual([0, '']);
  expect(lines().join('\n')).not.toMatch(new RegExp(`hunter2|${SECRET}`));

  const pveum = shell(await sqlite.place());
  await pveum.ok('init');
  const least = (...source) => permtree([...source, 'least-privilege', file, '--token', TOKEN]);
  // Only the host can tell whether a bridge is a vnet.
  expect(await least('--store', pveum.location)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('vnets.cfg'),
  });
  const script = await least('--config', folderWith({ 'user.cfg': 'user:root@pam:1:0:', 'sdn/vnets.cfg': '' }));
  expect(script, script.stdout).toMatchObject({ status: 0, stderr: '' });
  await pveum.ok(...script.stdout.match(/(?<=^pveum ).*/gm));

  const { engine } = await opened(pveum.location);
  const recorded = lines().flatMap((line) => parseCall(line) ?? []);
  expect([recorded.length, upstream.calls.length]).toEqual([7, 7]);
  // The new token will own the tasks that it starts.
  const asToken = (call) => ({ ...call, url: call.url.replace(/admin(?:@|%40)pve(?:!|%21)all/, TOKEN) });
  for (const [at, { call, host }] of upstream.calls.entries()) {
    const verdicts = [recorded[at], call].map(
      (each) => explainCall(engine, spec, TOKEN, asToken(each), { host }).verdict,
    );
    expect(verdicts, `${call.method} ${call.url}`).toEqual(['allowed', 'allowed']);
  }

  const held = Object.entries(await pveum.json('user token permissions ci@pve build'));
  expect(Object.fromEntries(held.map(([path, privileges]) => [path, Object.keys(privileges)]))).toEqual({
    '/sdn/zones/localnetwork/vmbr0': ['SDN.Use'],
    '/sdn/zones/localnetwork/vmbr1/20': ['SDN.Use'],
    '/storage/bulk': ['Datastore.AllocateSpace'],
    '/vms/100': ['VM.Allocate', 'VM.Config.Disk', 'VM.Config.Memory', 'VM.Config.Network', 'VM.PowerMgmt'],
    '/vms/9000': ['VM.Clone'],
  });
});
