import Fastify from 'fastify';
import { onTestFinished } from 'vitest';
import permtree from '../../../src/guards/fastify/index.js';
import { engineFrom } from '../../support/engines.js';

export const world = () =>
  engineFrom(`
    user:joe@pve:1:0:
    user:off@pve:0:0:
    user:old@pve:1:1:
    token:joe@pve!monitor:0:1:
    token:root@pam!ci:0:0:
    acl:1:/vms:joe@pve,off@pve,old@pve:PVEVMUser:
    acl:1:/vms:joe@pve!monitor:PVEAuditor:
    acl:1:/vms/100:joe@pve:NoAccess:
    acl:1:/pool/dev:joe@pve:PVEVMAdmin:
    acl:1:/storage/mine:joe@pve:PVEAuditor:
  `);

export const needs = (permissions, schema) => ({ config: { permissions }, schema });
export const POWER = { check: ['perm', '/vms/{vmid}', ['VM.PowerMgmt']] };
export const object = (properties) => ({ type: 'object', properties });
export const ran = async () => 'ran';

export function bareApp() {
  const app = Fastify({ forceCloseConnections: true });
  onTestFinished(() => app.close());
  return app;
}

export const guard = (app, options) =>
  app.register(permtree, { engine: world(), authenticate: (request) => request.headers.from, ...options });

export async function guardedApp(options) {
  const app = bareApp();
  await guard(app, options);
  return app;
}

/** Starts `app` on loopback. Returns a function that calls it over a socket: `call('joe@pve', 'GET /vms')`. */
export async function serve(app) {
  const origin = await app.listen({ host: '127.0.0.1', port: 0 });
  return async (from, line, body) => {
    const [method, url] = line.split(' ');
    const headers = { ...(from && { from }), ...(body && { 'content-type': 'application/json' }) };
    const reply = await fetch(origin + url, { method, headers, body: body && JSON.stringify(body) });
    return { status: reply.status, text: await reply.text() };
  };
}

export const statuses = async (...calls) => (await Promise.all(calls)).map(({ status }) => status);

export const AUDIT = { check: ['perm', '/vms/{vmid}', ['VM.Audit']] };

export const vms = () =>
  engineFrom(`
    user:joe@pve:1:0:
    acl:1:/vms:joe@pve:PVEAuditor:
    acl:1:/vms/101:joe@pve:NoAccess:
  `);

/** Every request is joe's, who may audit each VM but 101. */
export const auditedApp = (options) => guardedApp({ engine: vms(), authenticate: () => 'joe@pve', ...options });

/** The status of each call, written `'GET /vms'` or `['POST /vms', body]`. */
export function status(app, ...calls) {
  const inject = ([line, body]) => app.inject({ method: line.split(' ')[0], url: line.split(' ')[1], body });
  return Promise.all(calls.map(async (call) => (await inject([call].flat())).statusCode));
}
