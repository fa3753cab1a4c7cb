// Serves one route twice in one framework, with and without a guard, on two loopback ports. `server-race.ts` starts and stops it.

import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import express, { type RequestHandler } from 'express';
import Fastify, { type FastifyInstance } from 'fastify';
import { Hono, type MiddlewareHandler } from 'hono';
import type { Permissions } from 'permtree';
import { createGuard as createExpressGuard } from 'permtree/express';
import permtree from 'permtree/fastify';
import { createGuard as createHonoGuard } from 'permtree/hono';
import type { Size } from './estate.js';
import { worldOf } from './worlds.js';

export type Framework = keyof typeof SERVERS;

const ROUTE = '/vms/:vmid/status';
const PERMISSIONS: Permissions = { check: ['perm', '/vms/{vmid}', ['VM.Audit']] };

const [framework, size] = process.argv.slice(2) as [Framework, Size];
const { engine } = worldOf(size);

const SERVERS = {
  async Fastify() {
    const guarded = Fastify();
    await guarded.register(permtree, { engine, authenticate: (request) => request.headers.from });
    return { bare: await serveFastify(Fastify()), guarded: await serveFastify(guarded) };
  },
  async Express() {
    const guard = createExpressGuard({ engine, authenticate: (request) => request.headers.from });
    return {
      bare: await serveExpress((_request, _response, next) => next()),
      guarded: await serveExpress(guard(PERMISSIONS)),
    };
  },
  async Hono() {
    const guard = createHonoGuard({ engine, authenticate: (c) => c.req.header('from') });
    return { bare: await serveHono((_c, next) => next()), guarded: await serveHono(guard(PERMISSIONS)) };
  },
};

function serveFastify(app: FastifyInstance): Promise<string> {
  app.get<{ Params: { vmid: number } }>(
    ROUTE,
    {
      schema: { params: { type: 'object', properties: { vmid: { type: 'integer' } } } },
      config: { permissions: PERMISSIONS },
    },
    async (request) => ({ vmid: request.params.vmid, status: 'running' }),
  );
  return app.listen({ host: '127.0.0.1', port: 0 });
}

function serveExpress(middleware: RequestHandler): Promise<string> {
  const app = express().get(ROUTE, middleware, (request, response) => {
    response.json({ vmid: Number(request.params.vmid), status: 'running' });
  });
  return listen(app);
}

function serveHono(middleware: MiddlewareHandler): Promise<string> {
  const app = new Hono().get(ROUTE, middleware, (c) =>
    c.json({ vmid: Number(c.req.param('vmid')), status: 'running' }),
  );
  return listen(getRequestListener(app.fetch));
}

async function listen(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

process.on('disconnect', () => process.exit());
process.send?.(await SERVERS[framework]());
