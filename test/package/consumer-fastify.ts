// A user's Fastify app. It is type-checked and run against the installed package.

import Fastify from 'fastify';
import { Engine, proxmox } from 'permtree';
import spec from 'permtree/api-specs/proxmox-access.json' with { type: 'json' };
import permtree from 'permtree/fastify';

declare module 'permtree/fastify' {
  interface Register {
    model: typeof proxmox;
  }
}

const app = Fastify();
await app.register(permtree, { engine: new Engine(proxmox), spec, authenticate: async ({ headers }) => headers.from });
app.get('/version', ({ caller }) => caller.filter([100], 'VM.Audit', (vmid) => `/vms/${vmid.toFixed()}`));
console.log(
  (await app.inject({ url: '/version', headers: { from: 'root@pam' } })).body,
  (await app.inject('/version')).statusCode,
);

export function typed(): void {
  app.get<{ Params: { vmid: number } }>(
    '/:vmid',
    { config: { permissions: { check: ['perm', '/vms/{vmid}', ['VM.Audit']] } } },
    (request) => {
      // @ts-expect-error: Fastify still knows that it is a number
      request.params.vmid.toUpperCase();
      // @ts-expect-error: a misspelt privilege in a handler
      request.caller.assert('/', 'VM.Adit');
    },
  );
  // @ts-expect-error: a misspelt privilege on a route
  app.get('/', { config: { permissions: { check: ['perm', '/', ['VM.Adit']] } } }, () => 'ran');
}
