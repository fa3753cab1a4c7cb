import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { guardedApp, needs, object, POWER, ran, serve, statuses } from './apps.js';

const spec = readFileSync('api-specs/proxmox-everyday.json');

test('routes take their declarations from a spec, with or without its base path', async () => {
  const app = await guardedApp({ spec });
  app.get('/api2/json/nodes/:node/qemu/:vmid(^\\d+)/config', ran);
  app.post('/nodes/:node/qemu', ran);
  const call = await serve(app);
  const config = (method, vmid) => call('joe@pve', `${method} /api2/json/nodes/n1/qemu/${vmid}/config`);
  expect(await statuses(config('GET', 101), config('GET', 100), config('HEAD', 100))).toEqual([200, 403, 403]);
  const create = (body) => call('joe@pve', 'POST /nodes/n1/qemu', body);
  expect(await statuses(create({ vmid: 300, pool: 'dev' }), create({ vmid: 300 }))).toEqual([200, 403]);
});

test.each([
  ['/nodes/:node/qemu/:id/config', needs({ user: 'all' }), 'its parameters are not named as in GET'],
  ['/nodes/:node/qemu/:vmid/config', needs({ user: 'all' }), 'its config.permissions differ from those of GET'],
])('%s with %j stops start-up', async (url, options, message) => {
  const app = await guardedApp({ spec: JSON.parse(spec) });
  app.get(url, options, ran);
  await expect(app.ready()).rejects.toThrow(`GET ${url}: ${message}`);
});

test('a body that is left for the handler to read is refused, not taken for empty', async () => {
  const app = await guardedApp({ spec });
  app.addContentTypeParser('text/raw', (_request, _payload, done) => done(null)).post('/nodes/:node/qemu', ran);
  const headers = { from: 'root@pam', 'content-type': 'text/raw' };
  expect((await app.inject({ method: 'POST', url: '/nodes/n1/qemu', headers, body: 'vmid=100' })).statusCode).toBe(400);
});

test("a handler's check needs an endpoint that lets in every user, or it would be ignored", async () => {
  const endpoint = { method: 'GET', path: '/vms/{vmid}', permissions: { user: 'world' }, handlerCheck: POWER.check };
  await expect(guardedApp({ spec: { version: 1, endpoints: [endpoint] } })).rejects.toThrow("goes with user: 'all'");
});

test('a bad spec stops start-up', async () => {
  await expect(guardedApp({ spec: { version: 2, endpoints: [] } })).rejects.toThrow('spec: version: must be 1, not 2');
});

test('an app writes its routes as a spec, which can guard the same routes', async () => {
  const schema = { querystring: object({ force: { type: 'boolean' } }) };
  const app = await guardedApp({ prefixes: { '/files': { user: 'world' } } });
  app.post('/vms/:vmid/start', needs({ ...POWER, allowtoken: false }, schema), ran).get('/files/*', ran);
  expect(() => app.permtree.toSpec()).toThrow('await app.ready()');
  await app.ready();
  expect(app.permtree.toSpec()).toStrictEqual({
    version: 1,
    endpoints: [
      { method: 'GET', path: '/files/{*}', parameters: { '*': { rest: true } }, permissions: { user: 'world' } },
      {
        method: 'POST',
        path: '/vms/{vmid}/start',
        parameters: { vmid: {}, force: { type: 'boolean', optional: true } },
        permissions: { ...POWER, allowtoken: false },
      },
    ],
  });

  const twin = await guardedApp({ spec: app.permtree.toSpec() });
  await twin.post('/vms/:vmid/start', ran).get('/files/*', ran).ready();
  expect(twin.permtree.toSpec()).toEqual(app.permtree.toSpec());
});
