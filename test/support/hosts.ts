// A Proxmox host for tests: as a folder, and on loopback. Our own server answers for its access API.

import { execFileSync, spawnSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { parseUserCfg, proxmox } from '../../src/index.js';
import { fill, SECRET, serverOn } from '../apps/server/servers.js';
import { opened, tempFolder } from './stores.js';

export const READER = 'audit@pve!ro';
export const TOKEN = { PVE_API_TOKEN: `${READER}=${SECRET}` };

export const USER_CFG = `user:audit@pve:1:0:
token:audit@pve!ro:0:1:
user:joe@pve:1:0:Joe:Doe:joe@example.com:On call:
token:joe@pve!ci:4102444800:1:Builds:
user:off@pve:0:0:
group:ops:joe@pve,off@pve:Operators:
group:idle:::
pool:dev:Development:100:fast:
pool:dev/web::101::
role:Starter:VM.Audit,VM.PowerMgmt:
acl:1:/:audit@pve,audit@pve!ro:PVEAuditor:
acl:1:/vms:@ops,joe@pve!ci:Starter:
acl:0:/storage/fast:joe@pve:PVEDatastoreUser:
acl:1:/pool/dev/web:joe@pve:NoAccess:
`;

export const FILES = {
  'user.cfg': USER_CFG,
  'datacenter.cfg':
    'keyboard: de\nregistered-tags: prod;pci\nuser-tag-access: user-allow=list,user-allow-list=web;db\n',
  'sdn/vnets.cfg': 'vnet: front\n\tzone dmz\n\talias The front\n\nvnet: back\n\tzone inner\n',
  'nodes/n1/qemu-server/100.conf': `#The password is hunter2
cipassword: hunter2
memory: 2048
net0: virtio=BC:24:11:00:00:01,bridge=front,tag=5
scsi0: fast:vm-100-disk-0,size=8G

[PENDING]
net0: virtio=BC:24:11:00:00:01,bridge=back

[special:cloudinit]
net0: virtio=BC:24:11:00:00:01,bridge=old

[before]
scsi0: slow:vm-100-disk-1,size=8G
`,
  'nodes/n2/lxc/101.conf': 'rootfs: fast:vm-101-disk-0,size=4G\nunprivileged: 1\nlxc.apparmor.profile: unconfined\n',
};

/** What `FILES` and the API both come to. */
export const HOST = {
  guests: {
    100: {
      type: 'qemu',
      options: { net0: 'bridge=front,tag=5', scsi0: 'fast:vm-100-disk-0' },
      pending: { net0: 'bridge=back' },
      snapshots: { before: { scsi0: 'slow:vm-100-disk-1' } },
    },
    101: { type: 'lxc', options: { rootfs: 'fast:vm-101-disk-0', unprivileged: '1' } },
  },
  zones: { front: 'dmz', back: 'inner' },
  tags: { registered: ['prod', 'pci'], allow: 'list', list: ['web', 'db'] },
};

const VM = {
  cipassword: '**********',
  digest: 'da39a3ee',
  memory: '2048',
  net0: 'virtio=BC:24:11:00:00:01,bridge=front,tag=5',
  scsi0: 'fast:vm-100-disk-0,size=8G',
};
const CONTAINER = {
  digest: '5ba93c9d',
  lxc: [['lxc.apparmor.profile', 'unconfined']],
  rootfs: 'fast:vm-101-disk-0,size=4G',
  unprivileged: 1,
};

export const REPLIES = {
  '/cluster/resources?type=vm': [
    { id: 'qemu/100', node: 'n1', status: 'running', type: 'qemu', vmid: 100 },
    { id: 'lxc/101', node: 'n2', status: 'stopped', type: 'lxc', vmid: 101 },
  ],
  '/cluster/sdn/vnets': [
    { type: 'vnet', vnet: 'front', zone: 'dmz' },
    { type: 'vnet', vnet: 'back', zone: 'inner' },
  ],
  '/cluster/options': {
    'registered-tags': ['prod', 'pci'],
    'user-tag-access': { 'user-allow': 'list', 'user-allow-list': ['web', 'db'] },
  },
  '/nodes/n1/qemu/100/config?current=1': VM,
  '/nodes/n1/qemu/100/config': { ...VM, net0: 'virtio=BC:24:11:00:00:01,bridge=back' },
  '/nodes/n1/qemu/100/snapshot': [
    { name: 'before', description: '' },
    { name: 'current', description: '' },
  ],
  '/nodes/n1/qemu/100/snapshot/before/config': { scsi0: 'slow:vm-100-disk-1,size=8G' },
  '/nodes/n2/lxc/101/config?current=1': CONTAINER,
  '/nodes/n2/lxc/101/config': CONTAINER,
  '/nodes/n2/lxc/101/snapshot': [{ name: 'current', description: '' }],
};

export function folderWith(files) {
  const folder = tempFolder();
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

/** Each of `replies` is the data for a call, or a function that answers it. */
export async function mockHost({ userCfg = USER_CFG, model = proxmox, replies = REPLIES, tls = undefined } = {}) {
  const store = await fill(await opened(':memory:'), { model, config: parseUserCfg(userCfg, { model }).config });
  const { app } = await serverOn(store);
  const seen = { requests: [], tokens: new Set(), connections: 0 };
  const answer = async (request, response) => {
    const { method, url, headers } = request;
    const path = url.replace('/api2/json', '');
    seen.requests.push(`${method} ${path}`);
    seen.tokens.add(headers.authorization);
    const reply = replies[path];
    if (typeof reply === 'function') return reply(response, request);
    if (reply !== undefined) return response.end(JSON.stringify({ data: reply }));
    const { statusCode, body } = await app.inject({ method, url, headers });
    response.writeHead(statusCode).end(body);
  };
  const server = (tls ? createTlsServer(tls, answer) : createServer(answer)).listen(0, '127.0.0.1');
  server.on('connection', () => seen.connections++);
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(seen, { url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`, app, store });
}

export const hasOpenssl = spawnSync('openssl', ['version']).status === 0;

/** A self-signed certificate. `file` holds it. */
export function certificateFor(name = 'IP:127.0.0.1') {
  const folder = tempFolder();
  const [keyFile, file] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=pve -addext subjectAltName=${name}`;
  execFileSync('openssl', [...request.split(' '), '-keyout', keyFile, '-out', file], { stdio: 'ignore' });
  const cert = readFileSync(file);
  return { key: readFileSync(keyFile), cert, file, fingerprint: new X509Certificate(cert).fingerprint256 };
}

/** The source that `--config` would give, and what was written to standard error so far. */
export async function sourceAt(config, env = TOKEN) {
  const { readSource } = await import('../../src/apps/cli/source.js');
  const said = [];
  const source = await readSource({ config: [config].flat() }, { env, stderr: { write: (text) => said.push(text) } });
  return { ...source, warnings: () => said.filter((text) => text.startsWith('warning')).join('') };
}
