// The same routes in each framework, served on loopback.
//
// A route is `{ line: 'POST /vms/:vmid', permissions, sources, handler }`. A handler gets the caller, and returns JSON.

import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { getRequestListener } from '@hono/node-server';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { onTestFinished } from 'vitest';
import { createGuard as expressGuard } from '../../src/guards/express/index.js';
import permtree from '../../src/guards/fastify/index.js';
import { createGuard as honoGuard } from '../../src/guards/hono/index.js';

export const EXPRESSES = [
  ['Express 4', express4],
  ['Express 5', express5],
];

const ran = () => 'ran';
const partsOf = (line) => [line.split(' ')[0].toLowerCase(), line.split(' ')[1]];

/** Returns `call('joe@pve', 'POST /vms', body, headers)`. It sends the URL as it is written, and an object as JSON. */
export async function listen(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return async (from, line, body, more) => {
    const [method, path] = line.split(' ');
    const headers = { ...(from && { from }), ...(body && { 'content-type': 'application/json' }), ...more };
    const sent = request({ host: '127.0.0.1', port: server.address().port, method, path, headers, agent: false });
    const [reply] = await once(sent.end(typeof body === 'object' ? JSON.stringify(body) : body), 'response');
    return { status: reply.statusCode, headers: reply.headers, text: await text(reply) };
  };
}

export const listenToHono = (app) => listen(getRequestListener(app.fetch, { overrideGlobalObjects: false }));

async function onFastify({ authenticate, ...options }, routes) {
  const app = Fastify();
  await app.register(permtree, { ...options, authenticate: ({ headers }) => authenticate(headers.from) });
  for (const { line, permissions, sources = {}, handler = ran } of routes) {
    const schemaOf = (names) => ({
      properties: Object.fromEntries(names.map((name) => [name, {}])),
      required: names.filter((name) => !sources.optional?.includes(name)),
      type: 'object',
    });
    const schema = {
      ...(sources.query && { querystring: schemaOf(sources.query) }),
      ...(sources.body && { body: schemaOf(sources.body) }),
    };
    const [method, url] = partsOf(line);
    app[method](url, { config: { permissions }, schema }, async ({ caller }) => JSON.stringify(handler(caller)));
  }
  await app.ready();
  return listen(app.routing);
}

const onExpress =
  (express) =>
  async ({ authenticate, ...options }, routes) => {
    const guard = expressGuard({ ...options, authenticate: ({ headers }) => authenticate(headers.from) });
    const app = express().set('env', 'test').use(express.json());
    for (const { line, permissions, sources, handler = ran } of routes) {
      const [method, url] = partsOf(line);
      app[method](url, permissions ? guard(permissions, sources) : [], ({ caller }, reply) =>
        reply.json(handler(caller)),
      );
    }
    guard.checkRoutes(app);
    return listen(app);
  };

async function onHono({ authenticate, ...options }, routes) {
  const guard = honoGuard({ ...options, authenticate: (c) => authenticate(c.req.header('from')) });
  const app = new Hono().onError((_error, c) => c.text('failed', 500));
  for (const { line, permissions, sources, handler = ran } of routes) {
    const [method, url] = partsOf(line);
    app[method](url, ...(permissions ? [guard(permissions, sources)] : []), (c) => c.json(handler(c.var.caller)));
  }
  guard.checkRoutes(app);
  return listenToHono(app);
}

export const FRAMEWORKS = [
  ['Fastify', onFastify],
  ...EXPRESSES.map(([name, express]) => [name, onExpress(express)]),
  ['Hono', onHono],
];
