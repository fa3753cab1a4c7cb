// `@fastify/rate-limit` adds its hook to each route, where it runs after the guard's, and so would miss what that refuses.

import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import type { Route } from './route-list.js';

export type Limiter = (request: FastifyRequest, reply: FastifyReply) => Promise<unknown>;

const OPTIONS = Symbol("a route's options");

/** For `onRoute`. The limiter may edit the options later, so they are kept, and read at start-up. */
export function keepOptions(options: RouteOptions): void {
  options.config = Object.assign({}, options.config, { [OPTIONS]: options });
}

/** The route's own limiter, known by having the code of those that the plugin makes on request. */
export function limiterOf({ scope, config }: Route): Limiter | undefined {
  const [make, options] = [Reflect.get(scope, 'rateLimit'), Reflect.get(config, OPTIONS)];
  if (!scope.hasPlugin('@fastify/rate-limit') || typeof make !== 'function') return undefined;
  const code = `${make()}`;
  return [options?.onRequest].flat().find((hook) => `${hook}` === code);
}
