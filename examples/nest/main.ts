// Serves the app on port 3000 of this machine. With the argument `fastify`, it uses that adapter.

import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { App } from './app.js';
import { engine } from './permissions.js';

engine.apply([
  { op: 'addUser', id: 'joe@pve' },
  { op: 'grant', path: '/vms', subject: 'joe@pve', role: 'PVEVMAdmin' },
  { op: 'grant', path: '/vms/100', subject: 'joe@pve', role: 'NoAccess' },
]);

const adapter = process.argv[2] === 'fastify' ? new FastifyAdapter() : new ExpressAdapter();
const app = await NestFactory.create(App, adapter, { logger: ['error'] });
await app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
console.log(await app.getUrl());
