// `@fastify/rate-limit` adds its hook to each route, where it runs after the guard's, and so would miss what that refuses.

import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import { invalidRoute } from '../pipeline/declaration.js';
import type { Route } from './route-list.js';

export type Limiter = (request: FastifyRequest, reply: FastifyReply) => Promise<unknown>;

const STAGES = ['onRequest', 'preParsing', 'preValidation', 'preHandler'];
const OPTIONS = Symbol("a route's options");

/** For `onRoute`. The limiter may edit the options later, so they are kept, and read at start-up. */
export function keepOptions(options: RouteOptions): void {
  options.config = Object.assign({}, options.config, { [OPTIONS]: options });
}

/**
 * The route's own limiter, which has the code of those that the plugin makes on request. Throws if the route may have one
 * that cannot be found, since callers could then guess credentials without being counted.
 */
export function limiterOf({ scope, config }: Route): Limiter | undefined {
  const [make, options, setting] = [
    Reflect.get(scope, 'rateLimit'),
    Reflect.get(config, OPTIONS),
    Reflect.get(config, 'rateLimit'),
  ];
  if (!scope.hasPlugin('@fastify/rate-limit') || typeof make !== 'function' || setting === false) return undefined;
  if (!options)
    throw invalidRoute('@fastify/rate-limit would not count its refusals; register permtree before the routes');
  const code = `${make()}`;
  const found = STAGES.flatMap((stage) => options[stage] ?? []).find((hook) => `${hook}` === code);
  if (found || !(setting || options.onRequest)) return found;
  throw invalidRoute(
    "the hook of @fastify/rate-limit is not among its hooks, so its refusals would not be counted; register that plugin before the routes and do not wrap its hooks, or give the route 'rateLimit: false'",
  );
}
