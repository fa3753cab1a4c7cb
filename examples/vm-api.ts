// A VM API in which a monitoring token can read, but cannot start a VM. Run it with `npm run example:vms`.

import { readFileSync } from 'node:fs';
import Fastify from 'fastify';
import { Engine, parseUserCfg, proxmox } from 'permtree';
import permtree from 'permtree/fastify';

const { config } = parseUserCfg(readFileSync(new URL('user.cfg', import.meta.url)));
const engine = new Engine(proxmox, config);

// Real secrets are random, and stored as hashes.
const subjectBySecret = new Map([
  ['Bearer joe-secret', 'joe@pve'],
  ['Bearer dev-secret', 'dev1@pve'],
  ['Bearer monitoring-secret', 'joe@pve!monitoring'],
]);
const vms = [100, 101, 200].map((vmid) => ({ vmid, status: 'stopped' }));

const app = Fastify();
await app.register(permtree, {
  engine,
  authenticate: (request) => subjectBySecret.get(request.headers.authorization ?? ''),
});

app.get('/vms', { config: { permissions: { user: 'all' } } }, (request) =>
  request.caller.filter(vms, 'VM.Audit', (vm) => `/vms/${vm.vmid}`),
);

app.post<{ Params: { vmid: string } }>(
  '/vms/:vmid/start',
  { config: { permissions: { check: ['perm', '/vms/{vmid}', ['VM.PowerMgmt']] } } },
  (request, reply) => {
    const vm = vms.find(({ vmid }) => vmid === Number(request.params.vmid));
    return vm ? Object.assign(vm, { status: 'running' }) : reply.callNotFound();
  },
);

console.log(await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) }));
