// A user's Express and Hono apps. They are type-checked and run against the installed package.

import express from 'express';
import { Hono } from 'hono';
import { Engine, proxmox } from 'permtree';
import { createGuard } from 'permtree/express';
import { createGuard as createHonoGuard } from 'permtree/hono';

declare module 'permtree/express' {
  interface Register {
    model: typeof proxmox;
  }
}

const engine = new Engine(proxmox, { users: [{ id: 'joe@pve' }] });
const guard = createGuard({ engine, authenticate: (request) => request.get('from') });
const app = express();
app.post('/vms/:vmid/start', guard({ check: ['perm', '/vms/{vmid}', ['VM.PowerMgmt']] }), (request, response) => {
  // @ts-expect-error: Express still knows the route's parameters
  request.params.id;
  response.json(request.caller.can(`/vms/${request.params.vmid.trim()}`, 'VM.Audit'));
});
guard.checkRoutes(app);

const honoGuard = createHonoGuard({ engine, authenticate: (c) => c.req.header('from') });
const hono = new Hono().get('/:vmid', honoGuard({ check: ['perm', '/vms/{vmid}', ['VM.Audit']] }), (c) =>
  // @ts-expect-error: a misspelt privilege in a handler
  c.json(c.var.caller.can('/', 'VM.Adit')),
);
console.log((await hono.request('/100', { headers: { from: 'joe@pve' } })).status);

// @ts-expect-error: a misspelt privilege on a route
export const misspelt = () => guard({ check: ['perm', '/', ['VM.Adit']] });
