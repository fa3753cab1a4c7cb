import './systems/table.js';
import type { FastifyInstance } from 'fastify';
import { accessApi } from './apps/proxmox-api/routes.js';
import { createServer } from './apps/server/build.js';
import type { ServerOptions } from './apps/server/options.js';

export type { ServerOptions };

/** A Fastify instance that serves Proxmox's access API and AuthZEN from `store`. It is not listening yet. */
export function buildServer(options: ServerOptions): Promise<FastifyInstance> {
  return createServer(options, accessApi);
}
