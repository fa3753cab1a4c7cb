// `@fastify/rate-limit` adds its hook to each route. There it runs after the guard's, so it would miss what the guard refuses.

import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import { getProperty } from '../../base/shape.js';
import { asError } from '../pipeline/request-error.js';
import { invalidRoute } from '../pipeline/route-check.js';
import type { Route } from './route-list.js';

/** The hook that the plugin has added to a route. */
export type Limiter = (request: FastifyRequest, reply: FastifyReply) => Promise<unknown>;

const STAGES = ['onRequest', 'preParsing', 'preValidation', 'preHandler'];
const OPTIONS = Symbol("a route's options");

/** For `onRoute`. The limiter may edit the options later, so they are kept, and read at start-up. */
export function keepRouteOptions(options: RouteOptions): void {
  options.config = Object.assign({}, options.config, { [OPTIONS]: options });
}

/**
 * The route's limiter. The plugin neither marks nor lists its hooks, so this compares each with one that the plugin has just
 * made. Throws if the route may have a limiter that cannot be found, since callers could then guess credentials uncounted.
 */
export function findLimiter({ scope, config }: Route): Limiter | undefined {
  const createLimiter = Reflect.get(scope, 'rateLimit');
  const options = Reflect.get(config, OPTIONS);
  const setting = Reflect.get(config, 'rateLimit');
  if (!scope.hasPlugin('@fastify/rate-limit') || typeof createLimiter !== 'function' || setting === false)
    return undefined;
  if (!options)
    throw invalidRoute('@fastify/rate-limit would not count its refusals; register permtree before the routes');
  const code = `${createLimiter()}`;
  const found = STAGES.flatMap((stage) => options[stage] ?? []).find((hook) => `${hook}` === code);
  if (found || !(setting || options.onRequest)) return found;
  throw invalidRoute(
    "the hook of @fastify/rate-limit is not among its hooks, so its refusals would not be counted; register that plugin before the routes and do not wrap its hooks, or give the route 'rateLimit: false'",
  );
}

/** Has the limiter count a refused request. Returns the error to send: the limiter's if the caller is past the limit. */
export async function countRefusal(
  limiter: Limiter | undefined,
  request: FastifyRequest,
  reply: FastifyReply,
  refusal: Error,
): Promise<Error> {
  try {
    await limiter?.(request, reply);
    return refusal;
  } catch (error) {
    // A limiter that is meant for a later hook may fail to find its key in a request that has not been parsed yet.
    return getProperty(error, 'statusCode') ? asError(error) : refusal;
  }
}
